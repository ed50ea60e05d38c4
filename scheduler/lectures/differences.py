"""Two timetables compared, as a list of moves."""

from dataclasses import dataclass

from scheduler.report import where_label
from scheduler.term.rows import Owner
from scheduler.term.term import Term
from scheduler.term.timetable import Placement, Timetable
from scheduler.text import Message, say


@dataclass(frozen=True)
class Move:
    """One meeting's change. It is new if it has no `before`, and gone if it has no `after`."""

    name: str
    before: Placement | None
    after: Placement | None
    was: Message | str
    now: Message | str
    affected: frozenset[Owner]

    @property
    def sentence(self) -> Message:
        if self.before is None:
            return say("{name} is new: {now}.", name=self.name, now=self.now)
        if self.after is None:
            return say("{name} is no longer held on {was}.", name=self.name, was=self.was)
        return say(
            "{name} changes from {was} to {now}.", name=self.name, was=self.was, now=self.now
        )


def owners_of(term: Term, placement: Placement) -> list[Owner]:
    """Everyone in whose timetable a meeting shows. A class is one too, as "course;class"."""
    codes = {
        "group": term.offering[placement.class_key].groups,
        "lecturer": placement.lecturers,
        "room": [placement.room] if placement.room else [],
        "course": [placement.course],
        "class": [";".join(placement.class_key)],
    }
    return [Owner(kind, code) for kind, some in codes.items() for code in some]


def _described(term: Term, placement: Placement | None, other: Placement | None) -> Message | str:
    if placement is None:
        return ""
    if other is None or not placement.lecturers or set(other.lecturers) == set(placement.lecturers):
        return where_label(placement)
    names = [term.name_of(Owner("lecturer", code)) for code in placement.lecturers]
    return say("{where}, with {who}", where=where_label(placement), who=names)


def moves(old_term: Term, old: Timetable, term: Term, new: Timetable) -> list[Move]:
    found = []
    for key in dict.fromkeys([*new.placed, *old.placed]):
        before, after = old.placed.get(key), new.placed.get(key)
        had = set(owners_of(old_term, before) if before else ())
        has = set(owners_of(term, after) if after else ())
        if not (before and after and before.time == after.time and had == has):
            name = (term if after else old_term).class_label(key[:2])
            was, now = _described(old_term, before, after), _described(term, after, before)
            found.append(Move(name, before, after, was, now, frozenset(had | has)))
    return found
