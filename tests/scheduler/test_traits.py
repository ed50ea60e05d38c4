"""What the catalogue says of a rule is true of the evaluator, since proofs rely on it."""

from collections import Counter
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from scheduler import RULES, Placement, Settings, Timetable, evaluate, solve
from scheduler.term.lecture_rules import LECTURE_RULES
from scheduler.term.rule import DependsOn
from tests.terms import random_term, small_term


def amounts(term, placements):
    found = Counter()
    for case in evaluate(term, Timetable(tuple(placements)).for_every_class(term)).violations:
        found[case.rule] += case.amount
    return found


def anywhere(term, random):
    """Each meeting at some time, in some room, whatever that breaks."""
    for meeting in term.leading_meetings:
        if times := list(term.week.times(meeting.length)):
            room = random.choice(term.rooms).code
            yield Placement(
                *meeting.key, *random.choice(times), room, term.lecturers_at(meeting.key)
            )


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_only_a_minimum_is_broken_by_taking_a_meeting_away(seed):
    term = random_term(seed)
    kept = []
    fewer = amounts(term, kept)
    for placement in anywhere(term, Random(seed)):
        more = amounts(term, [*kept, placement])
        for rule in LECTURE_RULES:
            if rule.attendee and more[f"{rule.attendee}_clash"]:
                continue  # no proof speaks of a timetable with a clash
            if rule.only_worsens:
                assert fewer[rule.name] <= more[rule.name], rule.name
            elif fewer[rule.name] and not more[rule.name]:
                assert rule.is_minimum or rule.depends_on == DependsOn.LECTURERS, rule.name
        if not more["group_clash"] and not more["lecturer_clash"]:
            kept.append(placement)
            fewer = more


def test_a_long_alternative_does_not_hide_two_short_meetings():
    pins = "course,class,meeting,day,start,pinned / X,A,1,Mon,08:00,yes / Y,A,1,Mon,09:00,yes / Z,A,1,Mon,08:00,yes"
    term = small_term(
        classes="course,class,groups,lecturers,meetings / X,A,G1,L1,1 / Y,A,G1,L2,1 / Z,A,G1,L3,2",
        links="link,relation,course,class / a,may_overlap,X,A / a,may_overlap,Z,A / b,may_overlap,Y,A / b,may_overlap,Z,A",
        rules="rule,setting,limit / group_meetings_per_day,7,1",
        timetable=pins,
    )
    result = solve(term, Settings(iterations=1000, threads=1))
    assert result.report.amount("group_meetings_per_day") == 1
    assert result.curve[-1][2] == result.report.cost == 7


def test_no_rule_is_both():
    assert not [name for name, rule in RULES.items() if rule.only_worsens and rule.is_minimum]
