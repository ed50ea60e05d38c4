"""Real terms from the University of Udine group's collection, larger than the competition's."""

from benchmarks.harness import (
    checked_cost,
    options,
    print_header,
    print_row,
    records,
    solve,
    solved,
)

USUAL = ("DDS1", "DDS4", "EA03", "Udine1", "erlangen2011_2", "erlangen2012_2", "UUMCAS_A131")


def main() -> None:
    given = options(__doc__, seconds=60).parse_args()
    given.names = given.names or USUAL
    print_header("Term", "Meetings", "Cost")
    for path, run in solved(given, records(given, "lectures"), lambda path: solve(given, path)):
        print_row(path.stem, run["total"], checked_cost(run))


if __name__ == "__main__":
    main()
