"""How quickly the editor prices a meeting's places, and how little a repair moves."""

import time
from dataclasses import replace
from random import Random
from statistics import mean, median

import scheduler
from benchmarks.harness import data_options, print_header, print_row
from scheduler.editing.chains import editor_for
from scheduler.reports.differences import moves
from scheduler.term.rows import Mark

LECTURERS = 20


def time_places(name: str, term: scheduler.Term, timetable: scheduler.Timetable) -> None:
    editor, spent = editor_for(term, timetable), []
    for key in Random(1).sample(list(term.meeting), 41):
        began = time.perf_counter()
        editor.places(key)
        spent.append(1000 * (time.perf_counter() - began))
    first, *later = spent
    print_row(
        f"Places of a meeting, {name}",
        f"median {median(later):.0f} ms, slowest of 40 {max(later):.0f} ms, "
        f"very first {first:.0f} ms",
    )


def count_repairs(term: scheduler.Term, before: scheduler.Timetable) -> None:
    """Take one teaching day from each of some lecturers, in turn."""
    days = {code: it.day for it in before.placements for code in it.lecturers}
    beyond, spent, impossible = [], [], 0
    for code in Random(1).sample(sorted(days), LECTURERS):
        changed = replace(
            term,
            availability=(*term.availability, Mark("lecturer", code, days[code], "unavailable")),
        )
        displaced = sum(code in it.lecturers and it.day == days[code] for it in before.placements)
        result = scheduler.repair(changed, before, scheduler.Settings(seconds=5))
        if result.report.ok:
            beyond.append(len(moves(term, before, changed, result.timetable)) - displaced)
            spent.append(result.seconds)
        else:
            impossible += scheduler.explain_term(changed).possible is False
    print_row(
        "Repairs, faculty",
        f"{len(beyond)} of {LECTURERS} complete, {impossible} proved impossible; "
        f"{mean(beyond):.2f} moves beyond the displaced; median {median(spent):.1f} s",
    )


def main() -> None:
    given = data_options(__doc__).parse_args()
    print_header("What", "Result")
    for name in ("faculty", "university"):
        term = scheduler.read_term(given.data / "faculties" / name)
        timetable = scheduler.solve(term, scheduler.Settings(seconds=5)).timetable
        time_places(name, term, timetable)
        if name == "faculty":
            count_repairs(term, timetable)


if __name__ == "__main__":
    main()
