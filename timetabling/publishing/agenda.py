"""One week of someone's published timetable, ready for the page."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import combinations
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from timetabling.publishing.editions import Owners
from timetabling.publishing.published import Occurrence, Published, dates, monday_of
from timetabling.web import weeks
from timetabling.web.layout import Card, Column, lay_out

LOOK_AHEAD = timedelta(21)


@dataclass(frozen=True)
class AgendaDay:
    date: date
    cards: list[Card]
    holiday: str
    is_today: bool
    is_open: bool


def _is_clash(view: str, one: Occurrence, other: Occurrence) -> bool:
    """Whether the one whose timetable it is would be wanted in both."""
    if not one.placement.overlaps(other.placement):
        return False
    data, pair = one.edition.data, (one.placement, other.placement)
    if view != "own":
        return any(owner.kind == view for owner in data.clashes.wanted_by_both(*pair))
    choices = {data.offering[it.class_key].choice or it for it in pair}
    keys = (data.lead_meeting(it.key) for it in pair)
    return len(choices) > 1 and not data.clashes.is_accepted("group", *keys)


def _clashing(view: str, occurrences: list[Occurrence]) -> list[tuple[Occurrence, Occurrence]]:
    held = [it for it in occurrences if not it.is_cancelled and not it.is_exam]
    return [pair for pair in combinations(held, 2) if _is_clash(view, *pair)]


class Agenda:
    """`view` is the kind of timetable. Without a `wanted` date, the week of the next meeting."""

    def __init__(
        self, published: Published, owners: Owners, view: str, wanted: date | None
    ) -> None:
        self.published, self.owners, self.view = published, owners, view
        self.now, (first, last) = published.now(), published.span
        self.today = self.now.date()
        soon = max(self.today, first)
        ahead = published.occurrences(owners, soon, soon + LOOK_AHEAD)
        self.next = next(
            (
                it
                for it in ahead
                if not it.is_cancelled and it.at(it.placement.end, published.zone) > self.now
            ),
            None,
        )
        day = wanted or (
            self.next.date if self.next and self.next.date < soon + timedelta(7) else soon
        )
        self.monday = monday_of(min(max(day, first), last))
        self.sunday = self.monday + timedelta(6)
        self.earlier = self.monday - timedelta(7) if self.monday > first else None
        self.later = self.sunday + timedelta(1) if self.sunday < last else None
        self.occurrences = published.occurrences(owners, self.monday, self.sunday)
        self.exams = [it for it in published.exams(owners) if it.date >= self.today]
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

    def _card(self, it: Occurrence) -> Card:
        card = weeks.card(it.edition.data, it.placement, self.view)
        changes = (
            m for e, m in self.moves if e.version.valid_from <= it.date and m.after == it.placement
        )
        if it.is_exam:
            card.flag = _("Exam")
            card.lines += [_("Seat {n}").format(n=it.seat)] if it.seat else []
        if it.one_off:
            card.flag, card.state = (
                (_("Cancelled"), "cancelled") if it.is_cancelled else (_("Make-up"), "changed")
            )
            card.note = it.one_off.note
        elif move := next(changes, None):
            card.flag, card.state = _("Changed") if move.before else _("New"), "changed"
            card.note = _("Was {where}").format(where=move.was) if move.before else ""
        if any(it in pair for pair in self.clashes):
            card.flag, card.state = _("Clash"), "broken"
        if it == self.next:
            card.flag = " · ".join(
                filter(None, (_("Now") if self.is_under_way else _("Next"), card.flag))
            )
            card.state += " next"
        return card

    def days(self) -> list[AgendaDay]:
        found = []
        for day in dates(self.monday, self.sunday):
            edition = self.published.edition_on(day)
            cards = [self._card(it) for it in self.occurrences if it.date == day]
            holiday = edition.holiday_on(day)
            if cards or day.weekday() in edition.data.week.days:
                name = (holiday.name or _("Holiday")) if holiday else ""
                is_open = day >= self.today or self.sunday < self.today
                found.append(AgendaDay(day, cards, name, day == self.today, is_open))
        return found

    def context(self) -> dict[str, Any]:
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
