"""Whole faculties: what each timetable still breaks. Further options go to `solve`."""

from benchmarks.harness import MEASURED, is_sound, options, print_header, print_row, solve, solved

USUAL = ("ukmc-1", "ukmc-2", "pamulang", "packed", "booked", "tight", "faculty")


def main() -> None:
    given, flags = options(__doc__, seconds=10).parse_known_args()
    terms = [given.data / "faculties" / name for name in given.names or USUAL]
    print_header("Term", "Placed", "Sound", "Cost", "Peak MB", "Checker's counts")
    for path, run in solved(given, terms, lambda path: solve(given, path, *flags)):
        verified = run["verified"]
        print_row(
            path.name,
            f"{verified['placed']}/{verified['total']}",
            "yes" if is_sound(run) else "NO",
            verified["cost"],
            run["peak_mb"],
            {key: value for key, value in run["checked"].items() if value and key not in MEASURED},
        )


if __name__ == "__main__":
    main()
