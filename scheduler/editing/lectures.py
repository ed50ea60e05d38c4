"""Prices each place for a meeting with the evaluator, on just the meetings that it could affect."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property

from scheduler.editing.places import Key, Places, Price, Step, Time
from scheduler.lectures.evaluator import rule
from scheduler.lectures.obstacles import ABOUT_STAFFING
from scheduler.lectures.schedule import Schedule
from scheduler.report import Violation
from scheduler.term.rows import Owner
from scheduler.term.term import Term
from scheduler.term.timetable import Placement, Timetable

ABOUT_THE_ROOM = ("wrong_room", "room_capacity", "room_stability")
ABOUT_MARKS = ("unavailable", "avoided_time")
ABOUT_THE_TIME = [
    name
    for name in rule.finders
    if name not in (*ABOUT_THE_ROOM, *ABOUT_STAFFING, "room_clash", "building_change", "moved")
]


class LectureEditor:
    def __init__(self, term: Term, timetable: Timetable) -> None:
        self.term, self.timetable, self.schedule = term, timetable, Schedule(term, timetable)

    @cached_property
    def _room_days(self) -> dict[tuple[str, int], list[tuple[Placement, Violation]]]:
        """What each room holds on a day, with the clash that another meeting there would be."""
        found = defaultdict(list)
        for it in (it for it in self.timetable.placements if it.room):
            clash = Violation(1, [it], Owner("room", it.room), rule="room_clash")
            found[it.room, it.day].append((it, clash))
        return found

    def unit(self, key: Key) -> Key:
        return self.term.meeting[key].key

    def where(self, key: Key) -> Step:
        placed = self.timetable.placed.get(key)
        return Step(key, placed.time, placed.room) if placed else Step(key, None)

    def times(self, key: Key) -> list[Time]:
        return list(self.term.week.times(self.term.meeting[key].length))

    def after(self, *steps: Step) -> "LectureEditor":
        placed = dict(self.timetable.placed)
        for key, time, room, lecturers in steps:
            team = self.schedule.team(key[:2]) if lecturers is None else lecturers
            placed.pop(key, None)
            if time:
                placed[key] = Placement(*key, *time, room, team)
            for other in self.term.meetings_of[key[:2]] if lecturers is not None else ():
                if other.key in placed:
                    placed[other.key] = replace(placed[other.key], lecturers=team)
        return LectureEditor(
            self.term, Timetable(tuple(placed[key] for key in self.term.meeting if key in placed))
        )

    def _violations(self, placements: Iterable[Placement], rules: Iterable[str]) -> list[Violation]:
        return list(
            rule.violations(self.term, Schedule(self.term, Timetable(tuple(placements))), rules)
        )

    def _added(
        self,
        trial: Placement,
        others: list[Placement],
        rules: Iterable[str],
        base: int | None = None,
    ) -> Price:
        found = self._violations([*others, trial], rules)
        base = sum(case.cost for case in self._violations(others, rules)) if base is None else base
        return Price(
            sum(case.cost for case in found) - base,
            [it for it in found if it.hard and trial in it.placements],
        )

    def places(self, key: Key) -> Places:
        term, now = self.term, self.timetable.placed.get(key)
        blank = Placement(*key, 0, 0, 0, "", self.schedule.team(key[:2]))
        related, pin = self.schedule.related(blank), term.pins.get(key)
        own = [placement for placement in related if placement.class_key == blank.class_key]
        base = sum(case.cost for case in self._violations(related, ABOUT_THE_TIME))

        def at(time: Time, room: str = "") -> Placement:
            return Placement(*key, *time, room, blank.lecturers)

        def of_time(time: Time) -> Price:
            cost, broken = self._added(at(time), related, ABOUT_THE_TIME, base)
            keeps_time = not pin or pin.start is None or (pin.day, pin.start) == time[:2]
            return Price(cost, [case for case in broken if case.rule != "pinned" or not keeps_time])

        def of_room(room: str) -> Price:
            trial = at(now.time if now else (0, 0, 0), room)
            is_unbooked = bool(pin and pin.room not in ("", room))
            return self._added(trial, own, ABOUT_THE_ROOM).plus(
                Price(0, [Violation(1, [trial], rule="pinned")] * is_unbooked)
            )

        @cache
        def adjoining(time: Time) -> list[Placement]:
            today = [it for it in related if it.day == time[0]]
            return (
                today
                if any(
                    self.schedule.follows(it, at(time))
                    or self.schedule.follows(at(time), it)
                    or it.overlaps(at(time))
                    for it in today
                )
                else []
            )

        in_building = {room.building: room.code for room in term.rooms}

        @cache
        def walk_from(time: Time, room: str) -> Price:
            return self._added(at(time, room), adjoining(time), ["building_change"])

        @cache
        def of_walk(time: Time, building: str) -> Price:
            """The buildings that none of its neighbours is in all cost the same."""
            if not adjoining(time):
                return Price()
            used = {"", *(term.room[it.room].building for it in adjoining(time) if it.room)}
            alike = building if building in used else min(in_building.keys() - used)
            return walk_from(time, in_building.get(alike, ""))

        marked = {it.code for it, level in term.marks if it.kind == "room" and level != "preferred"}

        def of_pair(time: Time, room: str) -> Price:
            day, start, end = time
            broken = [
                clash
                for held, clash in self._room_days.get((room, day), ())
                if held.start < end and start < held.end and held is not now
            ]
            cost, hurried = of_walk(time, term.room[room].building if room else "")
            if room in marked:
                for case in self._violations([at(time, room)], ABOUT_MARKS):
                    if case.owner == Owner("room", room):
                        cost, broken = cost + case.cost, broken + [case] * case.hard
            return Price(cost, (*broken, *hurried))

        codes = [""] if term.offering[key[:2]].rooms == () else list(term.room)
        paid = (
            of_time(now.time).cost + of_room(now.room).cost + of_pair(now.time, now.room).cost
            if now
            else 0
        )
        times = {time: of_time(time).plus(Price(-paid)) for time in self.times(key)}
        pairs = {
            (time, room): price
            for time in times
            for room in codes
            if any(price := of_pair(time, room))
        }
        return Places(times, {room: of_room(room) for room in codes}, pairs)
