"""Time and memory to a first complete timetable, for the whole process, as medians over seeds."""

import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import median

from benchmarks.harness import (
    MANAGE,
    Run,
    data_options,
    is_sound,
    json_of,
    print_header,
    print_row,
    scores,
)

TERMS = ("ukmc-1", "tight", "faculty", "university")
RACED = ("tight", "faculty", "university")  # FET cannot choose lecturers


def complete(given: Namespace, term: Path, seed: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "timetable.csv")
        run = json_of(
            MANAGE, "solve", term, "--out", out, "--until-complete", "--seed", seed, "--json"
        )
        if not is_sound(scores(given, term, out)):
            sys.exit(f"{term.name} is incomplete or illegal with seed {seed}.")
    return run


def main() -> None:
    parser = data_options(__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument(
        "--fet", type=Path, help='FET FOLDER --seed N --seconds S prints {"seconds"}'
    )
    parser.add_argument("--fet-seconds", type=int, default=60, help="when FET is stopped")
    given = parser.parse_args()
    seeds = range(1, given.seeds + 1)
    complete(given, given.data / "faculties" / TERMS[0], 1)  # compiles, if need be
    print_header(
        "Term", "Meetings", "Seconds", "Of which search", "Peak MB", "FET's seconds", "Ratio"
    )
    for name in TERMS:
        term = given.data / "faculties" / name
        runs = [complete(given, term, seed) for seed in seeds]
        whole, search, memory = (
            median(run[key] for run in runs) for key in ("process_seconds", "seconds", "peak_mb")
        )
        rival = ["", ""]
        if given.fet and name in RACED:
            theirs = median(
                json_of(given.fet, term, "--seed", seed, "--seconds", given.fet_seconds)["seconds"]
                for seed in seeds
            )
            rival = [f"{theirs:.2f}", f"{theirs / whole:.1f}"]
        print_row(name, runs[0]["total"], f"{whole:.2f}", f"{search:.2f}", memory, *rival)


if __name__ == "__main__":
    main()
