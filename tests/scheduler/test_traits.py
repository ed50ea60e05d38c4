"""What the catalogue says of a rule is true of the evaluator, since proofs rely on it."""

from collections import Counter
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from scheduler import RULES, Placement, Timetable, evaluate
from scheduler.term.lecture_rules import LECTURE_RULES
from scheduler.term.rule import DependsOn
from tests.terms import random_term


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
    placements = list(anywhere(term, Random(seed)))
    for count in range(len(placements)):
        fewer, more = amounts(term, placements[:count]), amounts(term, placements[: count + 1])
        for rule in LECTURE_RULES:
            if rule.only_worsens:
                assert fewer[rule.name] <= more[rule.name], rule.name
            elif fewer[rule.name] and not more[rule.name]:
                assert rule.is_minimum or rule.depends_on == DependsOn.LECTURERS, rule.name


def test_no_rule_is_both():
    assert not [name for name, rule in RULES.items() if rule.only_worsens and rule.is_minimum]
