"""Colours for the DIMACS graphs, beside the best known."""

from benchmarks.harness import options, print_header, print_row, records, solve, solved


def main() -> None:
    given = options(__doc__, seconds=30).parse_args()
    known = records(given, "graphs")
    print_header("Graph", "Colours", "Best known", "Proven")
    for path, run in solved(given, known, lambda path: solve(given, path)):
        colours = "CLASH" if run["verified"]["clashes"] else run["verified"]["colours"]
        print_row(path.stem, colours, known[path]["best_known"], "yes" * run["proven"])


if __name__ == "__main__":
    main()
