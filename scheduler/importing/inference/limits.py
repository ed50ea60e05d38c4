"""Daily limits, from the longest days that groups and lecturers have now."""

from collections import Counter
from dataclasses import replace
from statistics import median_high
from typing import Any

from scheduler.base.text import say
from scheduler.importing.inference.evidence import Evidence, inferring, own_schedule
from scheduler.lectures.evaluator import too_long_in_a_row, too_many_periods
from scheduler.term.rows import RuleSetting
from scheduler.term.rules import RULES
from scheduler.term.term import Term

_MEASURES = {"periods_per_day": too_many_periods, "run": too_long_in_a_row}


def infer_limits(term: Term, evidence: Evidence) -> Term:
    schedule, rules = own_schedule(term), {it.rule: it for it in term.rules}
    people: dict[str, dict[str, Any]] = {"group": dict(term.group), "lecturer": dict(term.lecturer)}
    for kind, rows in people.items():
        for name, measure in _MEASURES.items():
            rule, longest = RULES[f"{kind}_{name}"], dict[str, int]()
            for owner, today in schedule.days(kind):
                periods: Any = measure(schedule, owner, today, 0)[1]
                longest[owner.code] = max(longest.get(owner.code, 0), periods)
            given = rules.get(rule.name, RuleSetting(rule.name))
            if not longest or (given.limit and "limit" not in given.inferred):
                continue
            usual = median_high(longest.values())  # those with longer days get their own limit
            rules[rule.name] = inferring(given, limit=(usual,))
            for code, periods in longest.items():
                rows[code] = inferring(
                    rows[code], **{rule.own_limit: periods if periods > usual else None}
                )
    if any(it.inferred for it in rules.values()):
        text = say("The longest days that groups and lecturers have now are their daily limits.")
        evidence.findings.understood.append(text)
    return replace(
        term,
        groups=tuple(people["group"].values()),
        lecturers=tuple(people["lecturer"].values()),
        rules=tuple(rules.values()),
    )


def infer_lecturers_days(term: Term, _: Evidence) -> Term:
    """Someone whose meetings are gathered on few days may well have no others to give."""
    days, meetings = Counter[str](), Counter[str]()
    for owner, today in own_schedule(term).days("lecturer"):
        days[owner.code] += 1
        meetings[owner.code] += len(today)
    lecturers = (
        inferring(
            it,
            max_days=days[code] if days[code] < min(meetings[code], len(term.week.days)) else None,
        )
        for code, it in term.lecturer.items()
    )
    return replace(term, lecturers=tuple(lecturers))
