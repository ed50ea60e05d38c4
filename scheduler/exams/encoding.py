"""Turns a round of exams into the arrays of the compiled search."""

from itertools import combinations, groupby
from typing import Any

import numpy as np

from scheduler.exams.evaluator import PAIR_RULES
from scheduler.exams.kernels import model
from scheduler.exams.kernels.model import Problem, Weights
from scheduler.exams.rounds import Exam, Round
from scheduler.exams.session import Session
from scheduler.search.arrays import ILLEGAL, NONE, Array, filled, ragged, weight
from scheduler.search.links import LINK, TIME
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rows import DEMANDS, Owner
from scheduler.term.rule import NEW_ROOM, NEW_TIME

UNLIMITED = 10**9


class Encoding:
    """`before` is a timetable that a repair should stay close to."""

    def __init__(self, round_: Round, before: ExamTimetable | None = None) -> None:
        self.round, self.term = round_, round_.term
        self.rooms = sorted(self.term.rooms, key=lambda room: room.building)
        self.room_at = {room.code: index for index, room in enumerate(self.rooms)}
        self.homes = Session(
            round_, before if before and self._weight("moved") else ExamTimetable()
        )
        weights = Weights(
            room_split=self._weight("room_split"),
            room_sharing=self._weight("room_sharing"),
            mixed_durations=self._weight("mixed_durations"),
            daily=self._weight("student_exams_per_day"),
            daily_limit=self.term.limits("student_exams_per_day")[0],
            new_room=NEW_ROOM * self._weight("moved") * bool(self.homes.period),
        )
        parts = self._periods() | self._students(weights) | self._rooms() | self._links()
        self.problem = Problem(weights, **parts, **self._exams(parts))

    def _weight(self, rule: str) -> int:
        return weight(self.term.setting(rule))

    def _charge(self, rule: str, amount: int) -> int:
        return min(self._weight(rule) * amount, ILLEGAL)

    def _periods(self) -> dict[str, Any]:
        round_, count = self.round, len(self.round.periods)
        days = [list(today) for _, today in groupby(round_.periods, lambda period: period.date)]
        cost, barred = np.zeros((count, count), np.int32), np.zeros((count, count), np.uint8)
        for name, amount in PAIR_RULES.items():
            for pair in combinations(range(count), 2) if (charge := self._weight(name)) else ():
                if charge == ILLEGAL:
                    barred[pair] |= bool(amount(round_, *pair))
                else:
                    cost[pair] += charge * amount(round_, *pair)
        slots = [
            {"day": day, "position": at}
            for day, today in enumerate(days)
            for at in range(len(today))
        ]
        times = [{"begin": period, "end": period + 1, "length": 1} for period in range(count)]
        return {
            "slots": filled(slots, "day position"),
            "times": filled(times, TIME).reshape(1, count),
            "joined": np.array([(1 << len(today) - 1) - 1 for today in days], np.int64),
            "pair_cost": cost + cost.T,
            "barred": barred | barred.T,
            "has_barred_pairs": bool(barred.any()),
        }

    def _students(self, weights: Weights) -> dict[str, Any]:
        round_, count = self.round, len(self.round.exams)
        apart = np.zeros((count, 64 * (count // 64 + 1)), bool)
        for exam, others in round_.neighbours.items():
            apart[exam, list(others)] = True
        for link in round_.links:
            for one, other in (
                combinations(link.exams, 2)
                if (link.relation, link.setting) == ("not_overlapping", "hard")
                else ()
            ):
                apart[one, other] = apart[other, one] = True
        crowded = [it for it in round_.profiles if weights.daily and len(it) > weights.daily_limit]
        profiles_of: list[list[int]] = [[] for _ in range(count)]
        for profile, exams in enumerate(crowded):
            for exam in exams:
                profiles_of[exam].append(profile)
        return {
            "apart": np.packbits(apart, axis=1, bitorder="little").view(np.int64),
            "neighbours": ragged(list(others) for others in round_.neighbours.values()),
            "overlaps": ragged(list(others.values()) for others in round_.neighbours.values()),
            "profiles_of": ragged(profiles_of),
            "exams_in": ragged(crowded),
            "people": np.array([round_.profiles[it] for it in crowded], np.int64),
        }

    def _rooms(self) -> dict[str, Any]:
        names = [room.building for room in self.rooms]
        rows = [
            {
                "seats": UNLIMITED if room.exam_seats is None else room.exam_seats,
                "penalty": self._charge("exam_penalty", room.exam_penalty or 0),
                "is_special": bool(room.type),
                "building": names.index(room.building),
            }
            for room in self.rooms
        ]
        homes = (self.homes.sittings.get(exam.index, ()) for exam in self.round.exams)
        return {
            "rooms": filled(rows, model.ROOM),
            "buildings": np.array(
                [*sorted({row["building"] for row in rows}), len(rows)], np.int64
            ),
            "home_rooms": ragged(
                [self.room_at[it.room] for it in held if it.room] for held in homes
            ),
        }

    def _links(self) -> dict[str, Any]:
        links, links_of = self.round.links, [list[int]() for _ in self.round.exams]
        for index, link in enumerate(links):
            for exam in link.exams:
                links_of[exam].append(index)
        rows = [
            {"relation": DEMANDS.index(it.relation), "weight": weight(it.setting)} for it in links
        ]
        return {
            "links": filled(rows, LINK),
            "members": ragged(it.exams for it in links),
            "links_of": ragged(links_of),
        }

    def _closed_rooms(self, exam: Exam) -> Array:
        round_ = self.round
        closed = np.zeros((len(round_.periods), len(self.rooms)), np.uint8)
        for index, room in enumerate(self.rooms):
            owner = Owner("room", room.code)
            if not round_.suits(exam, room):
                closed[:, index] = 1
            elif (owner, "unavailable") in self.term.marks:
                closed[:, index] = [
                    round_.is_unavailable(owner, *round_.time_of(exam, p)) for p in round_.periods
                ]
        return closed

    def _time_cost(self, exam: Exam, penalties: Array, has_seats: Array) -> Array:
        round_, plan, indexes = self.round, exam.plan, np.arange(len(penalties))
        cost = penalties.copy()
        if exam.index in round_.large_exams:
            cost += self._weight("large_exams_early") * round_.is_late(indexes)  # type: ignore[arg-type]
        if exam.index in self.homes.period:
            cost += self._charge("moved", NEW_TIME) * (indexes != self.homes.period[exam.index])
        allowed = has_seats & (cost < ILLEGAL)
        if plan.minutes:
            allowed &= [round_.fits(exam, period) for period in round_.periods]
        for owner in round_.attendees(exam):
            if (owner, "unavailable") in self.term.marks:
                allowed &= [
                    not round_.is_unavailable(owner, *round_.time_of(exam, p))
                    for p in round_.periods
                ]
        if plan.date and plan.start is not None:
            allowed &= indexes == round_.period_at.get((plan.date, plan.start), NONE)
        return np.where(allowed, cost, ILLEGAL)

    def _exams(self, parts: dict[str, Any]) -> dict[str, Any]:
        round_, seats = self.round, parts["rooms"]["seats"]
        penalties = np.array(
            [self._charge("exam_penalty", p.penalty or 0) for p in round_.periods], np.int64
        )
        lengths = list(dict.fromkeys(exam.plan.minutes for exam in round_.exams))
        add_up = np.max if self.term.setting("room_split") == "hard" else np.sum
        kinds: dict[object, int] = {}
        closed: list[Any] = []
        most_seats, rows, time_cost = [], [], []
        for exam in round_.exams:
            plan = exam.plan
            if (
                kind := kinds.setdefault((plan.room_type, plan.rooms, plan.minutes), len(kinds))
            ) == len(closed):
                closed.append(self._closed_rooms(exam))
                usable = (closed[kind] == 0) & (parts["rooms"]["penalty"] < ILLEGAL)
                most_seats.append(
                    np.where(usable.any(axis=1), add_up(seats * usable, axis=1, initial=0), NONE)
                )
            time_cost.append(
                self._time_cost(exam, penalties, (most_seats[kind] >= exam.size) | (not self.rooms))
            )
            rows.append(
                {
                    "length": 1,
                    "size": exam.size,
                    "kind": kind,
                    "duration": lengths.index(plan.minutes),
                    "own_room": plan.own_room,
                    "is_booked": plan.date is not None,
                    "home_start": self.homes.period.get(exam.index, NONE),
                }
            )
        costs = np.array(time_cost, np.int64).reshape(len(rows), len(round_.periods))
        crowding = sum(exam.size for exam in round_.exams) / max(
            1, len(round_.periods) * int(seats.sum())
        )
        return {
            "meetings": filled(rows, model.EXAM),
            "movable": np.flatnonzero((costs < ILLEGAL).any(axis=1)),
            "time_cost": costs,
            "closed": np.array(closed, np.uint8).reshape(
                len(closed), len(round_.periods), len(self.rooms)
            ),
            # An exam can enter a full period only as another leaves it.
            "swap_share": 30
            if self.rooms and (crowding > 0.8 or self._weight("room_sharing"))
            else 5,
        }
