"""Proofs by CP-SAT that no timetable exists.

Each model has only hard rules, and not all of them. So "infeasible" is a proof, and anything else
says nothing.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from scheduler.exams.search import ExamSearch
from scheduler.lectures.kernels.model import ROOM_SHARED, ROOM_TOLERATED, Problem
from scheduler.lectures.search import LectureSearch
from scheduler.search.arrays import ILLEGAL, NONE, row
from scheduler.search.links import BEFORE, NOT_OVERLAPPING, SAME_TIME
from scheduler.solving.judging import evaluate
from scheduler.term.rule import DependsOn
from scheduler.term.rules import RULES
from scheduler.term.term import Term
from scheduler.term.timetable import Placement, Timetable


class _Starts:
    """A yes-or-no variable for each meeting, or exam, and each start that it may have.

    `off_grid` has the starts from which meetings keep times of their own. Nothing is claimed of
    those.
    """

    def __init__(self, problem: Any, time_cost: Any, off_grid: Mapping[int, int]) -> None:
        self.model, self.problem, self.off_grid = cp_model.CpModel(), problem, off_grid
        self.at = [
            {int(s): self.model.new_bool_var("") for s in np.flatnonzero(costs < ILLEGAL)}
            for costs in time_cost
        ]
        for options in self.at:
            self.model.add_exactly_one(options.values())
        self.lengths = problem.meetings["length"].tolist()
        for index, link in enumerate(problem.links):
            if link["weight"] == ILLEGAL:
                members = [it for it in row(problem.members, index) if it not in off_grid]
                self._link(link["relation"], members)

    def by_slot(self, meetings: Any) -> dict[int, list[tuple[int, Any]]]:
        """For each slot, which of these meetings would cover it by which variable."""
        covering = defaultdict(list)
        for meeting in meetings:
            for start, variable in self.at[meeting].items():
                length = 0 if self.off_grid.get(meeting) == start else self.lengths[meeting]
                for slot in range(start, start + length):
                    covering[slot].append((meeting, variable))
        return covering

    def never_together(self, meetings: Any) -> None:
        for covering in self.by_slot(meetings).values():
            self.model.add_at_most_one(variable for _, variable in covering)

    def at_most_a_day(self, meetings: Any, limit: int, *, in_periods: bool = False) -> None:
        days = defaultdict(list)
        for meeting in meetings:
            for start, variable in self.at[meeting].items():
                days[self.problem.slots["day"][start]].append(
                    variable * (self.lengths[meeting] if in_periods else 1)
                )
        for terms in days.values():
            self.model.add(sum(terms) <= int(limit))

    def on_at_least(self, meetings: Any, days: int) -> None:
        held = defaultdict(list)
        for meeting in meetings:
            for start, variable in self.at[meeting].items():
                held[self.problem.slots["day"][start]].append(variable)
        is_used = {day: self.model.new_bool_var("") for day in held}
        for day, variables in held.items():
            self.model.add(is_used[day] <= sum(variables))
        self.model.add(sum(is_used.values()) >= days)

    def _link(self, relation: int, members: list[int]) -> None:
        if relation == NOT_OVERLAPPING:
            self.never_together(members)
        starts = [
            sum(start * variable for start, variable in self.at[member].items())
            for member in members
        ]
        for first, second in combinations(range(len(members)), 2):
            if relation == SAME_TIME:
                self.model.add(starts[first] == starts[second])
            elif relation == BEFORE:
                self.model.add(starts[first] + self.lengths[members[first]] <= starts[second])

    def is_infeasible(self, seconds: float) -> bool:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
        solver.parameters.linearization_level, solver.parameters.catch_sigint_signal = 2, False
        return bool(solver.solve(self.model) == cp_model.INFEASIBLE)


def _bookings_collide(term: Term) -> bool:
    """Whether the pinned meetings alone break a hard rule in a way that no other could mend."""
    in_rooms = [Placement(*pin.key, 0, 0, 0, pin.room) for pin in term.pins.values() if pin.room]
    at_their_times = Timetable.from_bookings(term, term.pins.values())
    # A booking may give only a time or only a room, so the two are judged apart.
    for timetable, is_about_rooms in ((at_their_times, False), (Timetable(tuple(in_rooms)), True)):
        for case in evaluate(term, timetable).violations:
            rule = RULES[case.rule]
            is_judged = (rule.depends_on == DependsOn.ROOM) == is_about_rooms
            if case.hard and rule.only_worsens and is_judged:
                return True
    return False


def _companions(p: Problem, meeting: int, what: int) -> set[int]:
    sharings = zip(row(p.companions, meeting), row(p.sharings, meeting), strict=True)
    return {other for other, bits in sharings if bits & what}


def _exclusive_sets(p: Problem, meetings: list[int], what: int) -> list[list[int]]:
    """Sets of an owner's meetings that cannot overlap. Each two that cannot are in one of them."""
    companions = {it: _companions(p, it, what).intersection(meetings) for it in meetings}
    core, others = ([it for it in meetings if bool(companions[it]) == shares] for shares in (0, 1))
    pairs = [[a, b] for a, b in combinations(others, 2) if b not in companions[a]]
    return [[*core, other] for other in others] + pairs or [core]


def lectures_cannot_fit(search: LectureSearch, seconds: float) -> bool:
    p, term, chooser = search.problem, search.term, search.chooser
    if search.floor[0] or _bookings_collide(term):
        return True
    off_grid = {
        index: chooser.slots_of(Placement(*key, *chooser.own_times[key]))[0]
        for key, index in search.encoding.meeting_at.items()
        if key in chooser.off_grid
    }
    starts = _Starts(p, p.time_cost[p.meetings["kind"]], off_grid)
    for index, offering in enumerate(term.leading.values()):
        if term.setting("class_spread") == "hard":
            starts.on_at_least(row(p.meetings_of, index), term.min_days(offering))

    attended, is_booked = defaultdict(list), p.meetings["anchored"]
    for meeting in range(len(p.meetings)):
        for owner in row(p.owners_of, meeting):
            attended[owner].append(meeting)
    for owner, meetings in attended.items():
        for exclusive in _exclusive_sets(p, meetings, p.owners["crowd"][owner]):
            starts.never_together(exclusive)
        free = [it for it in meetings if not is_booked[it]]
        for rule in () if p.owners["crowd"][owner] else ("meetings_per_day", "periods_per_day"):
            if p.owners[rule][owner] == ILLEGAL:
                starts.at_most_a_day(
                    free, p.owners[f"{rule}_limit"][owner], in_periods=rule == "periods_per_day"
                )
    for meeting in range(len(is_booked)) if term.setting("student_clash") == "hard" else ():
        for other in row(p.student_conflicts, meeting):
            starts.never_together([meeting, other])
    # In each slot, the meetings confined to a set of rooms cannot outnumber its open rooms.
    rooms_of = {
        m: frozenset(row(p.rooms, kind))
        for m, kind in enumerate(p.meetings["kind"])
        if p.meetings["needs_room"][m] or p.meetings["held_room"][m] != NONE
        if not _companions(p, m, ROOM_SHARED | ROOM_TOLERATED)
    }
    for rooms in set(rooms_of.values()):
        for slot, covering in starts.by_slot(
            m for m, own in rooms_of.items() if own <= rooms
        ).items():
            day, position = p.slots[slot]
            is_open = ~p.room_days["closed"][day] >> position & 1
            still_open = sum(max(1, p.at_once[room]) * is_open[room] for room in rooms)
            starts.model.add(sum(variable for _, variable in covering) <= int(still_open))
    return starts.is_infeasible(seconds)


def exams_cannot_fit(search: ExamSearch, seconds: float) -> bool:
    p, round_ = search.problem, search.round
    starts = _Starts(p, p.time_cost, {})
    for exams in round_.profiles:
        starts.never_together(exams)
        if p.weights.daily == ILLEGAL:
            starts.at_most_a_day(exams, p.weights.daily_limit)
    for one, other in round_.shared if p.has_barred_pairs else ():
        for period, variable in starts.at[one].items():
            for barred in np.flatnonzero(p.barred[period]).tolist():
                if barred in starts.at[other]:
                    starts.model.add_implication(variable, ~starts.at[other][barred])
    for period, covering in starts.by_slot(range(search.total)).items() if len(p.rooms) else ():
        seats = p.rooms["seats"][(p.closed[:, period] == 0).any(axis=0)]
        starts.model.add(
            sum(int(p.meetings["size"][exam]) * it for exam, it in covering) <= int(seats.sum())
        )
        alone = [
            it
            for exam, it in covering
            if p.meetings["own_room"][exam] or p.weights.room_sharing == ILLEGAL
        ]
        starts.model.add(sum(alone) <= len(seats))
    return starts.is_infeasible(seconds)
