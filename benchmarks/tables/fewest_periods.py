"""The fewest periods for each Toronto set, beside a lower bound."""

from benchmarks.harness import is_sound, options, print_header, print_row, records, solve, solved

FLAGS = ("--fewest-days", "--until-complete")


def main() -> None:
    given = options(__doc__, seconds=10).parse_args()
    known = records(given, "toronto")
    print_header("Instance", "Periods", "Clique")
    for path, run in solved(given, known, lambda path: solve(given, path, *FLAGS)):
        periods = run["verified"]["days"] if is_sound(run) else "UNSOUND"
        print_row(path.stem, periods, known[path]["clique"])


if __name__ == "__main__":
    main()
