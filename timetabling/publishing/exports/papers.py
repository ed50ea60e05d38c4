"""What goes on each page of an export, whatever its format."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

import scheduler
from scheduler.term.rows import Owner
from scheduler.term.week import clock
from timetabling.web import weeks
from timetabling.web.layout import Layout


@dataclass(frozen=True)
class Page:
    """A grid, or a table whose first row is its header. `url` is the live page, for a QR code."""

    title: str
    content: Layout | list[list[Any]]
    url: str = ""
    subtitle: str = ""


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number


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
            _("Date") if isinstance(self.timetable, scheduler.ExamTimetable) else _("Day"),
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
                _plain(self.data.course[it.course].credits),
                self._names(it.lecturers),
            ]
            for it in self._in_order
        ]
        return [[*self._list_header(), _("Credits"), _("Lecturers")], *rows]

    def lists(self) -> dict[str, list[list[Any]]]:
        """The plain sheets of the Excel file."""
        return {_("List"): self.flat_list()}
