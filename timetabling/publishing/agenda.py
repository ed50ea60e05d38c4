"""One week of someone's published timetable, ready for the page."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import combinations

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from scheduler.reports.differences import Move
from timetabling.publishing.editions import Owners
from timetabling.publishing.published import WEEK, Occurrence, Published, dates, monday_of
from timetabling.web import weeks
from timetabling.web.layout import Card, Column, lay_out

LOOK_AHEAD = timedelta(21)  # far enough to find the next meeting after a break


@dataclass(frozen=True)
class AgendaDay:
    date: date
    cards: list[Card]
    holiday: str
    is_today: bool
    is_open: bool


def _is_clash(view: str, one: Occurrence, other: Occurrence) -> bool:
    """Whether the one whose timetable it is would be wanted in both."""
    if not one.lecture.overlaps(other.lecture):
        return False
    data = one.edition.data
    pair = (one.lecture, other.lecture)
    if view != "own":
        return any(owner.kind == view for owner in data.clashes.wanted_by_both(*pair))
    choices = {data.offering[placement.class_key].choice or placement for placement in pair}
    keys = (data.lead_meeting(placement.key) for placement in pair)
    return len(choices) > 1 and not data.clashes.is_accepted("group", *keys)


def _clashing(view: str, occurrences: list[Occurrence]) -> list[tuple[Occurrence, Occurrence]]:
    held = [
        occurrence
        for occurrence in occurrences
        if not occurrence.is_cancelled and not occurrence.is_exam
    ]
    return [pair for pair in combinations(held, 2) if _is_clash(view, *pair)]


class Agenda:
    """`view` is the kind of timetable. Without a `wanted` date, the week of the next meeting."""

    def __init__(
        self, published: Published, owners: Owners, view: str, wanted: date | None
    ) -> None:
        self.published = published
        self.owners = owners
        self.view = view
        self.now = published.now()
        (first, last) = published.span
        self.today = self.now.date()
        soon = max(self.today, first)
        ahead = published.occurrences(owners, soon, soon + LOOK_AHEAD)
        self.next = next(
            (
                occurrence
                for occurrence in ahead
                if not occurrence.is_cancelled
                and occurrence.at(occurrence.placement.end, published.zone) > self.now
            ),
            None,
        )
        day = wanted or (self.next.date if self.next and self.next.date < soon + WEEK else soon)
        self.monday = monday_of(min(max(day, first), last))
        self.sunday = self.monday + timedelta(6)
        self.earlier = self.monday - WEEK if self.monday > first else None
        self.later = self.sunday + timedelta(1) if self.sunday < last else None
        self.occurrences = published.occurrences(owners, self.monday, self.sunday)
        self.exams = [
            occurrence for occurrence in published.exams(owners) if occurrence.date >= self.today
        ]
        self.moves = published.recent_moves(owners, self.today)
        # Parallel classes, and exams that share a room or an invigilator, are meant to overlap.
        self.clashes = _clashing(view, self.occurrences) if view != "course" else []
        self.edition = published.edition_on(self.sunday)

    @property
    def is_under_way(self) -> bool:
        return bool(
            self.next and self.next.at(self.next.placement.start, self.published.zone) <= self.now
        )

    def next_card(self) -> Card | None:
        return self._card(self.next) if self.next else None

    def _move_to(self, occurrence: Occurrence) -> Move | None:
        """The latest recent change that put the meeting where it is."""
        for edition, move in self.moves:
            if edition.version.valid_from <= occurrence.date and move.after == occurrence.placement:
                return move
        return None

    def _card(self, occurrence: Occurrence) -> Card:
        card = weeks.card(occurrence.edition.data, occurrence.placement, self.view)
        if occurrence.is_exam:
            card.flag = _("Exam")
            if occurrence.seat:
                card.lines.append(_("Seat {n}").format(n=occurrence.seat))
        if occurrence.one_off:
            card.flag = _("Cancelled") if occurrence.is_cancelled else _("Make-up")
            card.state = "cancelled" if occurrence.is_cancelled else "changed"
            card.note = occurrence.one_off.note
        elif move := self._move_to(occurrence):
            card.flag = _("Changed") if move.before else _("New")
            card.state = "changed"
            card.note = _("Was {where}").format(where=move.was) if move.before else ""
        if any(occurrence in pair for pair in self.clashes):
            card.flag = _("Clash")
            card.state = "broken"
        if occurrence == self.next:
            when = _("Now") if self.is_under_way else _("Next")
            card.flag = " · ".join(filter(None, (when, card.flag)))
            card.state += " next"
        return card

    def days(self) -> list[AgendaDay]:
        found = []
        for day in dates(self.monday, self.sunday):
            edition = self.published.edition_on(day)
            cards = [
                self._card(occurrence) for occurrence in self.occurrences if occurrence.date == day
            ]
            holiday = edition.holiday_on(day)
            if cards or day.weekday() in edition.data.week.days:
                name = (holiday.name or _("Holiday")) if holiday else ""
                is_open = day >= self.today or self.sunday < self.today
                found.append(AgendaDay(day, cards, name, day == self.today, is_open))
        return found

    def context(self) -> dict[str, object]:
        days = self.days()

        def column(day: AgendaDay) -> Column:
            periods = (
                self.edition.data.week.open_days.get(day.date.weekday(), ())
                if not day.holiday
                else ()
            )
            about = " · ".join(filter(None, (date_format(day.date, "j M"), day.holiday)))
            return Column(date_format(day.date, "l"), day.cards, periods, about, day.is_today)

        return {"agenda": self, "days": days, "layout": lay_out([column(day) for day in days])}
