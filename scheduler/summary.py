"""A report for the terminal, and as plain data."""

from collections.abc import Iterator
from typing import Any

from scheduler.lectures.obstacles import Obstacles
from scheduler.report import Report, describe
from scheduler.term.timetable import Timetable

MOST_EXPLAINED = 50  # unplaced meetings; each takes a trial at every time of the week


def _unplaced(report: Report, timetable: Timetable) -> Iterator[tuple[Any, list[str]]]:
    obstacles = Obstacles(report.term, timetable) if report.unplaced else None
    for index, key in enumerate(report.unplaced):
        reasons = obstacles.reasons(key) if obstacles and index < MOST_EXPLAINED else []
        yield key, [str(reason) for reason in reasons]


def as_data(report: Report, timetable: Timetable) -> dict[str, Any]:
    return {
        "complete": not report.unplaced,
        "placed": report.placed,
        "meetings": report.total,
        "hard": report.hard,
        "cost": report.cost,
        "rules": [
            {
                "rule": t.rule,
                "hard": t.hard,
                "cases": len(t.cases),
                "amount": t.amount,
                "cost": t.cost,
            }
            for t in report.tallies
        ],
        "unplaced": [
            {"course": course, "class": name, "meeting": number, "reasons": reasons}
            for (course, name, number), reasons in _unplaced(report, timetable)
        ],
        "violations": [
            {
                "rule": case.rule,
                "hard": case.hard,
                "amount": case.amount,
                "cost": case.cost,
                "meetings": [placement.key for placement in case.placements],
                "message": str(describe(report.term, case)),
            }
            for tally in report.tallies
            for case in tally.cases
        ],
        "warnings": [str(warning) for warning in report.warnings],
    }


def as_lines(report: Report, timetable: Timetable, most_cases: int | None = None) -> Iterator[str]:
    """The verdict, what is unplaced and why, then each rule with its first cases."""
    broken = f"Broken hard rules: {report.hard}" if report.hard else "No hard rule is broken"
    yield f"Placed {report.placed} of {report.total} meetings. {broken}. Cost: {report.cost}."
    for key, reasons in _unplaced(report, timetable):
        yield f"\nUnplaced: {report.term.class_label(key[:2])}, meeting {key[2]}"
        yield from (f"  {reason}" for reason in reasons)
    for tally in report.tallies:
        price = "hard" if tally.hard else f"cost {tally.cost}"
        yield f"\n{tally.title} ({tally.rule}): {tally.amount}, {price}"
        shown = tally.cases[:most_cases]
        yield from (f"  {describe(report.term, case)}" for case in shown)
        if len(shown) < len(tally.cases):
            yield f"  ... and {len(tally.cases) - len(shown)} more, which `verify` lists."
    if report.warnings:
        yield "\nWarnings"
        yield from (f"  {warning}" for warning in report.warnings)
