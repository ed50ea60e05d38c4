"""What goes on each page of an exam round's export."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from scheduler.exams.seats import seating
from scheduler.term.rows import Owner
from scheduler.term.week import clock
from timetabling.publishing.exports.papers import Page, Papers
from timetabling.web import weeks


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
            yield Page(
                f"{room} · {weeks.day_title(date)} {clock(start)}",
                [header, *sorted(rows, key=lambda row: row[0] or 0)],
                subtitle=staff and _("Invigilators") + f": {staff}",
            )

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
