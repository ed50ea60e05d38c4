"""The ITC-2007 curriculum instances, beside their published records."""

from statistics import mean

from harness import options, print_header, print_row, records, solve, soundness


def main() -> None:
    given = options(__doc__, seconds=10).parse_args()
    print_header(
        ["Instance", "Complete", "Cost", "Checker", "Winner", "Best known", "Million moves/s"]
    )
    rows = []
    for path, record in records(given, "lectures").items():
        run = solve(given, path)
        figures = [
            run["verified"]["cost"],
            run["checked"].get("cost", ""),
            record.get("competition_winner", ""),
            record.get("best_known", ""),
            round(run["moves"] / run["seconds"] / 1e6, 1),
        ]
        rows.append(figures)
        print_row(path.stem, soundness(run), *figures)
    columns = zip(*rows, strict=True)
    print_row("Mean", "", *("" if "" in it else f"{mean(map(float, it)):.1f}" for it in columns))


if __name__ == "__main__":
    main()
