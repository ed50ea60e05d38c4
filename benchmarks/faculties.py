"""Whole faculties: what each timetable still breaks. Further options go to `solve`."""

from harness import options, print_header, print_row, solve, soundness

USUAL = ("ukmc-1", "ukmc-2", "pamulang", "packed", "booked", "tight", "faculty")


def main() -> None:
    given, flags = options(__doc__, seconds=10).parse_known_args()
    print_header(["Term", "Placed", "Complete", "Seconds", "Cost", "Checker's counts"])
    for name in given.names or USUAL:
        run = solve(given, given.data / "faculties" / name, *flags)
        verified = run["verified"]
        counts = {key: value for key, value in run["checked"].items() if value}
        print_row(
            name,
            f"{verified['placed']}/{verified['total']}",
            soundness(run),
            round(run["seconds"], 1),
            verified["cost"],
            counts,
        )


if __name__ == "__main__":
    main()
