"""A timetable that is repaired or improved keeps what it had: places, minutes, and what is fine."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scheduler import Settings, Timetable, evaluate, repair, solve
from scheduler.term.rule import DependsOn
from scheduler.term.rules import depending_on
from tests.scheduler.brute_force import is_minimum
from tests.terms import random_term, small_term, timetable_of

ABOUT_STAFFING = depending_on(DependsOn.LECTURERS)
BUDGET = Settings(iterations=100_000, threads=1)
WAYS = {
    "fix": lambda term, timetable: repair(term, timetable, BUDGET),
    "optimise": lambda term, timetable: solve(term, BUDGET, start=timetable),
}
ONE_TEAM = "course,class,groups,lecturers / X,A,G1,L1 / Y,A,G1,L1 / Z,A,G3,L3"
MARKS = "kind,code,day,level / "


@pytest.mark.parametrize("way", WAYS)
def test_a_clash_that_cannot_be_fixed_stays_and_another_is_fixed(way):
    term = small_term(periods="day,start,end / Mon,08:00,09:00", classes=ONE_TEAM)
    before = timetable_of(term, "X,A,1,Mon,08:00,R1 / Y,A,1,Mon,08:00,R2 / Z,A,1,Mon,08:00,LAB")
    result = WAYS[way](term, before)
    assert [placement.room for placement in result.timetable.placements] == ["R1", "R2", "R3"]
    assert {case.rule for case in result.report.violations} == {"lecturer_clash", "group_clash"}


@pytest.mark.parametrize("way", WAYS)
def test_meetings_that_only_touch_one_period_stay_to_the_minute(way):
    term = small_term(classes=ONE_TEAM, availability=MARKS + "lecturer,L3,Tue,unavailable")
    before = timetable_of(
        term, "X,A,1,Mon,08:20,R1,,09:20 / Y,A,1,Mon,09:20,R1,,10:10 / Z,A,1,Tue,08:10,R1,,08:50"
    )
    result = WAYS[way](term, before)
    *stayed, moved = result.timetable.placements
    assert result.report.ok
    assert tuple(stayed) == before.placements[:-1]
    assert (moved.day != 1, moved.end - moved.start) == (True, 40)


def test_a_meeting_off_the_grid_changes_its_room_and_keeps_its_time():
    term = small_term()
    before = timetable_of(
        term, "X,A,1,Mon,08:20,R1,,09:20 / Y,A,1,Mon,09:10,R1,,10:10 / Z,A,1,Tue,08:00,R1"
    )
    result = repair(term, before, BUDGET)
    assert result.report.ok
    assert [placement.time for placement in result.timetable.placements] == [
        placement.time for placement in before.placements
    ]


def test_optimising_moves_only_what_gains():
    term = small_term(availability=MARKS + "lecturer,L2,Tue,avoid")
    before = timetable_of(term, "X,A,1,Mon,08:00,R1 / Y,A,1,Tue,09:00,R2 / Z,A,1,Wed,10:00,R3")
    heard = []
    result = solve(term, BUDGET, start=before, on_progress=lambda now: heard.append(now.cost))
    assert [
        placement.course
        for placement in result.timetable.placements
        if placement not in before.placements
    ] == ["Y"]
    assert (heard[0], heard[-1], result.report.cost) == (10, 0, 0)


def disturbed(term, seed):
    """A solved timetable in which some meetings have slid off the grid or onto others."""
    random = Random(seed)
    found = solve(term, replace(BUDGET, iterations=3000)).timetable
    taught = found.as_taught(term).placements

    def slid(placement):
        if placement.key in term.pins or random.random() < 0.5:
            return placement
        day, start, _ = random.choice(taught).time if random.random() < 0.4 else placement.time
        start += random.choice((-15, 0, 10, 25))
        return replace(
            placement,
            day=day,
            start=start,
            end=start + placement.end - placement.start - random.choice((0, 15)),
        )

    return Timetable(tuple(map(slid, taught))).for_every_class(term)


def clashes(report):
    """The meetings of each hard clash, unless a booking answers for it."""
    cases = (case for case in report.violations if case.hard and case.rule.endswith("_clash"))
    found = (frozenset(placement.key for placement in case.placements) for case in cases)
    return {keys for keys in found if keys.isdisjoint(report.term.pins)}


def amounts(report):
    found = Counter()
    for case in report.violations:
        if case.hard and not is_minimum(case) and case.rule not in ABOUT_STAFFING:
            found[case.rule, case.owner] += case.amount
    return found


@settings(max_examples=120)
@given(st.integers(0, 10**6), st.sampled_from(list(WAYS)))
def test_nothing_loses_its_place_and_nothing_new_is_broken(seed, way):
    term = random_term(seed, hard_share=0.05)
    before = disturbed(term, seed)
    result = WAYS[way](term, before)
    assert result.timetable.placed.keys() >= before.placed.keys()
    was = evaluate(term, before)
    assert not clashes(result.report) - clashes(was)
    if not was.unplaced and not term.pins:
        assert not amounts(result.report) - amounts(was)
