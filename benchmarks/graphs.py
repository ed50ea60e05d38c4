"""Colours for the DIMACS graphs, beside the best known."""

from harness import options, print_header, print_row, records, solve


def main() -> None:
    given = options(__doc__, seconds=30).parse_args()
    print_header(["Graph", "Colours", "Best known", "Proven", "Seconds"])
    for path, record in records(given, "graphs").items():
        run = solve(given, path)
        colours = "CLASH" if run["verified"]["clashes"] else run["verified"]["colours"]
        print_row(
            path.stem,
            colours,
            record["best_known"],
            "yes" * run["proven"],
            round(run["seconds"], 1),
        )


if __name__ == "__main__":
    main()
