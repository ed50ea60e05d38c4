"""What goes on each page of an export, whatever its format."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

import scheduler
from scheduler.exams.seats import seating
from scheduler.term.rows import Owner
from scheduler.term.week import clock
from timetabling.planning.drafts import Draft
from timetabling.planning.models import Timetable
from timetabling.publishing.editions import Edition
from timetabling.publishing.models import Publication
from timetabling.web import weeks
from timetabling.web.layout import Layout


@dataclass(frozen=True)
class Page:
    """A grid, or a table whose first row is its header. `url` is the live page, for a QR code."""

    title: str
    content: Layout | list[list[Any]]
    url: str = ""


@dataclass(frozen=True)
class Papers:
    """`signature` has the lines above the space for signing, and last the name below it."""

    data: scheduler.Term
    timetable: Any
    label: str
    status: str
    signature: tuple[str, ...] = ()
    url_of: Callable[[Owner | None], str] = lambda _: ""

    @property
    def heading(self) -> str:
        return " · ".join(filter(None, (self.data.about.institution, self.data.about.name)))

    @cached_property
    def meetings_of(self) -> dict[Owner, list[Any]]:
        return weeks.by_owner(self.data, self.timetable.placements)

    @cached_property
    def grids(self) -> weeks.Grids:
        return weeks.Grids(self.data, self.timetable)

    def sections(self) -> list[str]:
        """What `pages` can make. Each is a PDF of its own."""
        return ["master", *weeks.VIEWS]

    def grid_sections(self) -> dict[str, Any]:
        """Those that are a sheet in Excel, with its name."""
        return {"master": _("Master grid"), **weeks.VIEWS}

    def pages(self, section: str, most_rooms: int) -> Iterator[Page]:
        if section == "master":
            return self._master_pages(most_rooms)
        owners = (Owner(section, code) for code in getattr(self.data, section))
        return self.weekly_pages(section, [owner for owner in owners if owner in self.meetings_of])

    def _master_pages(self, most_rooms: int) -> Iterator[Page]:
        placements = self.timetable.placements
        rooms = self.grids.rooms_in_use(placements)
        sheets = -(-len(rooms) // most_rooms)
        for day in self.grids.days:
            for sheet in range(sheets):
                some = rooms[sheet * len(rooms) // sheets : (sheet + 1) * len(rooms) // sheets]
                title = weeks.day_title(day) + (f" ({sheet + 1}/{sheets})" if sheets > 1 else "")
                yield Page(title, self.grids.master(placements, day, some), self.url_of(None))

    def _title_of(self, owner: Owner) -> str:
        name = self.data.name_of(owner)
        return name if owner.code in name or owner.kind == "lecturer" else f"{owner.code} · {name}"

    def weekly_pages(self, view: str, owners: Iterable[Owner]) -> Iterator[Page]:
        for owner in owners:
            yield Page(
                self._title_of(owner),
                self.grids.weekly(self.meetings_of.get(owner, []), view),
                self.url_of(owner),
            )

    def _names(self, lecturers: Iterable[str]) -> str:
        return "; ".join(self.data.name_of(Owner("lecturer", code)) for code in lecturers)

    def _list_row(self, it: Any, day: str) -> list[Any]:
        data, groups = self.data, "; ".join(self.data.offering[it.class_key].groups)
        return [
            day,
            clock(it.start),
            clock(it.end),
            it.course,
            data.name_of(Owner("course", it.course)),
            it.class_name,
            groups,
            it.room,
        ]

    def _list_header(self) -> list[str]:
        return [
            _("Day"),
            _("Start"),
            _("End"),
            _("Course code"),
            _("Course"),
            _("Class"),
            _("Groups"),
            _("Room"),
        ]

    @property
    def _in_order(self) -> list[Any]:
        return sorted(self.timetable.placements, key=lambda it: (it.time, it.key))

    def flat_list(self) -> list[list[Any]]:
        rows = [
            [
                *self._list_row(it, weeks.day_title(it.day)),
                self.data.course[it.course].credits,
                self._names(it.lecturers),
            ]
            for it in self._in_order
        ]
        return [[*self._list_header(), _("Credits"), _("Lecturers")], *rows]

    def lists(self) -> dict[str, list[list[Any]]]:
        """The plain sheets of the Excel file."""
        return {_("List"): self.flat_list()}


class ExamPapers(Papers):
    """Each person's or room's exams are a table, since a round has too many days for a grid."""

    def sections(self) -> list[str]:
        return [*super().sections(), "list", "doors", "attendance"]

    def grid_sections(self) -> dict[str, Any]:
        return {"master": _("Master grid")}

    def pages(self, section: str, most_rooms: int) -> Iterator[Page]:
        if section == "list":
            return iter(
                [
                    Page(
                        self.timetable.round or _("Exams"),
                        self._table(self._in_order),
                        self.url_of(None),
                    )
                ]
            )
        return (
            self._room_pages(signed=section == "attendance")
            if section in ("doors", "attendance")
            else super().pages(section, most_rooms)
        )

    def _table(self, sittings: Iterable[Any]) -> list[list[Any]]:
        rows = [
            [
                weeks.day_title(it.date),
                f"{clock(it.start)}–{clock(it.end)}",
                self.data.class_label(it.class_key),
                it.room,
                it.students,
                self._names(it.invigilators),
            ]
            for it in sittings
        ]
        return [
            [_("Date"), _("Time"), _("Exam"), _("Room"), _("Students"), _("Invigilators")],
            *rows,
        ]

    def weekly_pages(self, view: str, owners: Iterable[Owner]) -> Iterator[Page]:
        for owner in owners:
            yield Page(
                self._title_of(owner),
                self._table(self.meetings_of.get(owner, [])),
                self.url_of(owner),
            )

    def _seats(self) -> Iterator[tuple[Any, int, str, str]]:
        names = {student.code: student.name for student in self.data.students}
        for sitting, seats in seating(self.data, self.timetable).items():
            yield from ((sitting, number, code, names.get(code, "")) for number, code in seats)

    def _room_pages(self, *, signed: bool) -> Iterator[Page]:
        """A door list gives no names, since it hangs in a corridor."""
        rooms, seated = defaultdict(list), defaultdict(list)
        for sitting, number, code, name in self._seats():
            seated[sitting].append((number, code, name))
        for sitting in self._in_order:
            rooms[sitting.time[:2], sitting.room].append(sitting)
        header = [
            _("Seat"),
            _("Student"),
            *[_("Name")] * signed,
            _("Exam"),
            *[_("Signature")] * signed,
        ]
        for ((date, start), room), sittings in sorted(rooms.items()):
            rows: list[list[Any]] = [
                [
                    number or "",
                    code,
                    *[name] * signed,
                    self.data.class_label(it.class_key),
                    *[""] * signed,
                ]
                for it in sittings
                for number, code, name in seated[it] or [(0, "", "")] * it.students
            ]
            staff = self._names(sittings[0].invigilators) if signed else ""
            title = " · ".join(
                filter(None, (room, f"{weeks.day_title(date)} {clock(start)}", staff))
            )
            yield Page(title, [header, *sorted(rows, key=lambda row: row[0] or 0)])

    def flat_list(self) -> list[list[Any]]:
        rows = [
            [*self._list_row(it, it.date.isoformat()), it.students, self._names(it.invigilators)]
            for it in self._in_order
        ]
        return [[*self._list_header(), _("Students"), _("Invigilators")], *rows]

    def lists(self) -> dict[str, list[list[Any]]]:
        seats = [
            [code, name, *self._list_row(it, it.date.isoformat()), number]
            for it, number, code, name in self._seats()
        ]
        return super().lists() | {
            _("Seats"): [[_("Student"), _("Name"), *self._list_header(), _("Seat")], *seats]
        }


def papers_of_draft(stored: Timetable, draft: Draft) -> Papers:
    status = _("{name}: a draft, not published").format(name=stored)
    return (ExamPapers if stored.is_exams else Papers)(
        draft.data, draft.timetable, str(stored), status
    )


def papers_of_version(edition: Edition, publication: Publication, site: str) -> Papers:
    version, term = edition.version, publication.term

    def url_of(owner: Owner | None) -> str:
        if owner:
            return site + reverse("public-week", args=[term.slug, *owner])
        return site + reverse(
            "public-exams" if version.is_exams else "public-term", args=[term.slug]
        )

    signed_on = date_format(version.published_at.astimezone(term.zone), "j F Y")
    signature = (
        ", ".join(filter(None, (publication.signed_in, signed_on))),
        publication.signer_title or _("Approved by"),
        publication.signer_name or "." * 50,
    )
    if isinstance(edition.timetable, scheduler.ExamTimetable):
        return ExamPapers(
            version.data,
            edition.timetable,
            str(version),
            f"{version.subject} · {version}",
            signature,
            url_of,
        )
    status = _("{version}, valid from {date}").format(
        version=version, date=date_format(version.valid_from, "j F Y")
    )
    return Papers(edition.data, edition.timetable, str(version), status, signature, url_of)
