"""Where each meeting may be held, whatever else is placed, and what that costs."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from scheduler.search.arrays import ILLEGAL, NONE, Array, weight
from scheduler.term.rows import Owner
from scheduler.term.rule import NEW_TIME
from scheduler.term.term import Meeting, Term
from scheduler.term.timetable import Placement, Timetable


@dataclass(frozen=True)
class Choices:
    """A packed cost for each slot and each room. `ILLEGAL` bars it."""

    length: int
    time_cost: Array
    room_cost: Array


class Chooser:
    """Numbers a term's slots and rooms, and prices them for each meeting."""

    def __init__(self, term: Term) -> None:
        self.term = term
        self.slots = [(d, p) for d, today in term.week.days.items() for p in range(len(today))]
        self.slot_at = {slot: index for index, slot in enumerate(self.slots)}
        self.periods = [term.week.days[day][position] for day, position in self.slots]
        self.room_at = {room.code: index for index, room in enumerate(term.rooms)}
        self.online = self.room_at[""] = len(term.rooms)
        self.seats = np.array(
            [10**9 if r.capacity is None else r.capacity for r in term.rooms] + [10**9]
        )
        self.booked = Timetable.from_bookings(term, term.pins.values()).placed
        self.marked, self._touching = cache(self._marked), cache(self._touching_slots)
        self._in_shift, self._unbroken = cache(self._shift_slots), cache(self._unbroken_starts)
        self._suitable: dict[object, Array] = {}

    def slots_of(self, placement: Placement) -> list[int]:
        positions = self.term.week.positions(*placement.time)
        return [self.slot_at[placement.day, position] for position in positions]

    def start_of(self, placement: Placement | None) -> int:
        """The slot at which a placement starts, or NONE if it is off the grid."""
        slots = self.slots_of(placement) if placement else []
        return (
            slots[0]
            if placement and slots and self.periods[slots[0]].start == placement.start
            else NONE
        )

    def _marked(self, owner: Owner, level: str) -> Array | None:
        """The slots that carry a level. For "preferred", those that lack it."""
        if not (periods := self.term.marked_periods(owner, level)):
            return None
        marked = np.zeros(len(self.slots), bool)
        marked[[self.slot_at[period] for period in periods]] = True
        return ~marked if level == "preferred" else marked

    def _spread(self, slots: Array, length: int) -> Array:
        """The starts from which a meeting would touch one of the slots."""
        touching = slots.copy()
        for step in range(1, length):
            touching[:-step] |= slots[step:]
        return touching

    def _touching_slots(self, owner: Owner, level: str, length: int) -> Array | None:
        marked = self.marked(owner, level)
        return None if marked is None else self._spread(marked, length)

    def _shift_slots(self, shift: str, length: int) -> Array:
        return ~self._spread(np.array([p.shift != shift for p in self.periods], bool), length)

    def _unbroken_starts(self, length: int) -> Array:
        starts = {(day, start) for day, start, _ in self.term.week.times(length)}
        return np.array([(p.day, p.start) in starts for p in self.periods], bool)

    def choices(self, meeting: Meeting, home: Placement | None) -> Choices:
        """`home` is where a repair would rather leave the meeting."""
        booked = self.slots_of(self.booked[meeting.key]) if meeting.key in self.booked else []
        length = len(booked) or meeting.length
        return Choices(length, self._times(meeting, length, booked, home), self._rooms(meeting))

    def _times(
        self, meeting: Meeting, length: int, booked: list[int], home: Placement | None
    ) -> Array:
        term, offering = self.term, meeting.offering
        lecturers = [Owner("lecturer", code) for code in term.teams.get(offering.class_key, ())]
        owners = [
            *lecturers,
            *(Owner("group", c) for c in offering.groups),
            Owner("course", offering.course),
        ]
        cost, allowed = np.zeros(len(self.slots), np.int64), self._unbroken(length).copy()
        for shift in term.shifts(offering):
            allowed &= self._in_shift(shift, length)
        charges = [
            (self._touching(owner, level, length), setting)
            for level, setting, concerned in (
                ("unavailable", "hard", owners),
                ("avoid", term.setting("avoided_time"), owners),
                ("preferred", term.setting("preferred_time"), lecturers),
            )
            for owner in concerned
            if self.marked(owner, level) is not None
        ]
        if home:
            charges += [
                (np.arange(len(cost)) != self.start_of(home), term.setting("moved"))
            ] * NEW_TIME
        for starts, setting in charges:
            if starts is not None and setting == "hard":
                allowed &= ~starts
            elif starts is not None:
                cost += weight(setting) * starts
        if booked:
            allowed = np.arange(len(cost)) == booked[0]
        return np.where(allowed, cost, ILLEGAL)

    def _rooms(self, meeting: Meeting) -> Array:
        term, listed = self.term, meeting.offering.rooms
        if (need := (meeting.room_type, listed)) not in self._suitable:
            self._suitable[need] = np.array(
                [*(term.suits(meeting, r) for r in term.rooms), listed == ()]
            )
        allowed, setting = self._suitable[need], term.setting("room_capacity")
        standing = np.maximum(0, term.size(meeting.offering) - self.seats)
        if (pin := term.pins.get(meeting.key)) and pin.room:
            allowed = np.arange(len(allowed)) == self.room_at[pin.room]
        elif setting == "hard":
            allowed = allowed & (standing == 0)
        return np.where(allowed, standing * weight(setting, hard=0), ILLEGAL)
