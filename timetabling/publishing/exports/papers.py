"""What goes on each page of an export, whatever its format."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

import scheduler
from scheduler.term.rows import Owner
from scheduler.term.week import DAY_NAMES, clock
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
    def weeks(self) -> dict[Owner, list[Any]]:
        return weeks.by_owner(self.data, self.timetable.placements)

    def sections(self) -> dict[str, Any]:
        return {"master": _("Master grid"), **weeks.VIEWS}

    def pages(self, section: str, most_rooms: int) -> Iterator[Page]:
        if section == "master":
            return self._master_pages(most_rooms)
        owners = (Owner(section, code) for code in getattr(self.data, section))
        return self.weekly_pages(section, [owner for owner in owners if owner in self.weeks])

    def _master_pages(self, most_rooms: int) -> Iterator[Page]:
        placements = self.timetable.placements
        rooms = weeks.rooms_in_use(self.data, placements)
        sheets = -(-len(rooms) // most_rooms)
        for day in weeks.days_of(self.data, placements):
            for sheet in range(sheets):
                some = rooms[sheet * len(rooms) // sheets : (sheet + 1) * len(rooms) // sheets]
                title = (
                    f"{DAY_NAMES[day]} ({sheet + 1}/{sheets})"
                    if sheets > 1
                    else str(DAY_NAMES[day])
                )
                yield Page(
                    title, weeks.master_grid(self.data, placements, day, some), self.url_of(None)
                )

    def weekly_pages(self, view: str, owners: Iterable[Owner]) -> Iterator[Page]:
        for owner in owners:
            name = self.data.name_of(owner)
            title = name if owner.code in name or view == "lecturer" else f"{owner.code} · {name}"
            yield Page(
                title,
                weeks.weekly_grid(self.data, self.weeks.get(owner, []), view),
                self.url_of(owner),
            )

    def flat_list(self) -> list[list[Any]]:
        data = self.data
        header = [
            _("Day"),
            _("Start"),
            _("End"),
            _("Course code"),
            _("Course"),
            _("Class"),
            _("Credits"),
        ]
        rows: list[list[Any]] = [[*header, _("Groups"), _("Lecturers"), _("Room")]]
        for p in sorted(self.timetable.placements, key=lambda it: (it.time, it.room, it.key)):
            credits = data.course[p.course].credits
            rows.append([
                str(DAY_NAMES[p.day]), clock(p.start), clock(p.end),
                p.course, data.name_of(Owner("course", p.course)), p.class_name, credits if credits % 1 else int(credits),
                "; ".join(data.offering[p.class_key].groups),
                "; ".join(data.name_of(Owner("lecturer", code)) for code in p.lecturers), p.room,
            ])  # fmt: skip
        return rows


def papers_of_draft(stored: Timetable, draft: Draft) -> Papers:
    return Papers(
        draft.data,
        draft.timetable,
        str(stored),
        _("{name}: a draft, not published").format(name=stored),
    )


def papers_of_version(edition: Edition, publication: Publication, site: str) -> Papers:
    version, term = edition.version, publication.term

    def url_of(owner: Owner | None) -> str:
        return site + (
            reverse("public-week", args=[term.slug, *owner])
            if owner
            else reverse("public-term", args=[term.slug])
        )

    signed_on = date_format(version.published_at.astimezone(term.zone), "j F Y")
    signature = (
        ", ".join(filter(None, (publication.signed_in, signed_on))),
        publication.signer_title or _("Approved by"),
        publication.signer_name or "." * 50,
    )
    status = _("{version}, valid from {date}").format(
        version=version, date=date_format(version.valid_from, "j F Y")
    )
    return Papers(edition.data, edition.timetable, str(version), status, signature, url_of)
