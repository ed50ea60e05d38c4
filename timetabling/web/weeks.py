"""The master grid and the weekly grids of a timetable."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from scheduler.lectures.differences import owners_of
from scheduler.term.rows import Owner
from scheduler.term.term import Term
from scheduler.term.timetable import Placement
from scheduler.term.week import DAY_NAMES
from timetabling.web.layout import Card, Column, Layout, card_for, lay_out

VIEWS = {
    "group": gettext_lazy("Groups"),
    "lecturer": gettext_lazy("Lecturers"),
    "room": gettext_lazy("Rooms"),
}
Decorate = Callable[[Card, Placement], object]


def card(term: Term, placement: Placement, view: str) -> Card:
    made = card_for(term, placement, view, _("Lecturer to be announced"))
    if not placement.room and term.offering[placement.class_key].rooms == ():
        made.lines.insert(0, _("Online"))
    return made


def by_owner(term: Term, placements: Iterable[Placement]) -> dict[Owner, list[Placement]]:
    weeks = defaultdict(list)
    for placement in sorted(placements, key=lambda placement: placement.time):
        for owner in owners_of(term, placement):
            weeks[owner].append(placement)
    return dict(weeks)


def programmes(term: Term) -> list[str]:
    return sorted({group.programme for group in term.groups} - {""})


def in_programme(term: Term, key: tuple[str, str], programme: str) -> bool:
    groups = term.offering[key].groups
    return not programme or any(term.group[code].programme == programme for code in groups)


def days_of(term: Term, placements: Iterable[Placement]) -> list[int]:
    return sorted({*term.week.days, *(placement.day for placement in placements)})


def _cards(
    term: Term, placements: Iterable[Placement], view: str, decorate: Decorate | None
) -> list[Card]:
    cards = []
    for placement in placements:
        cards.append(card(term, placement, view))
        if decorate:
            decorate(cards[-1], placement)
    return cards


def weekly_grid(
    term: Term, placements: Sequence[Placement], view: str, decorate: Decorate | None = None
) -> Layout:
    return lay_out([
        Column(
            str(DAY_NAMES[day]),
            _cards(term, (p for p in placements if p.day == day), view, decorate),
            term.week.days.get(day, ()),
        )
        for day in days_of(term, placements)
    ])  # fmt: skip


def rooms_in_use(term: Term, placements: Iterable[Placement]) -> list[str]:
    """In the term's order, then "" if a meeting has no room."""
    used = {placement.room for placement in placements}
    return [code for code in (*term.room, "") if code in used]


def master_grid(
    term: Term,
    placements: Sequence[Placement],
    day: int,
    rooms: Sequence[str],
    decorate: Decorate | None = None,
) -> Layout:
    """One day's periods against rooms."""
    held = defaultdict(list)
    for placement in placements:
        if placement.day == day:
            held[placement.room].append(placement)

    def column(code: str) -> Column:
        room = term.room.get(code)
        seats = _("{n} seats").format(n=room.capacity) if room and room.capacity else ""
        about = " · ".join(filter(None, (room and room.type, seats)))
        cards = _cards(term, held[code], "room", decorate)
        return Column(code or _("No room"), cards, term.week.days.get(day, ()), about)

    return lay_out([column(code) for code in rooms])
