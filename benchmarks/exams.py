"""The ITC-2007 exam sets beside the winner's costs, or the Toronto sets beside the best known."""

from statistics import geometric_mean, mean

from harness import options, print_header, print_row, records, solve, soundness


def main() -> None:
    parser = options(__doc__, seconds=10)
    parser.add_argument("--toronto", action="store_true")
    parser.add_argument(
        "--fewest-days", action="store_true", help="Toronto's periods beside a clique"
    )
    given = parser.parse_args()
    if given.fewest_days:
        print_header(["Instance", "Complete", "Periods", "Clique"])
        for path, record in records(given, "toronto").items():
            run = solve(given, path, "--fewest-days", "--until-complete")
            print_row(path.stem, soundness(run), run["verified"]["days"], record["clique"])
        return

    print_header(
        [
            "Instance",
            "Complete",
            "Cost",
            "Checker",
            "Best known" if given.toronto else "Winner",
            "Ratio",
        ]
    )
    ratios = []
    for path, record in records(given, "toronto" if given.toronto else "exams").items():
        run = solve(given, path, reading=("--periods", record["periods"]) if given.toronto else ())
        cost, theirs = run["verified"]["cost"], record["best_known"] or record["competition_winner"]
        ratios += [cost / float(theirs)] if theirs else []
        print_row(
            path.stem,
            soundness(run),
            cost,
            run["checked"].get("cost", ""),
            theirs,
            theirs and f"{ratios[-1]:.3f}",
        )
    name, average = ("Mean", mean) if given.toronto else ("Geometric mean", geometric_mean)
    print_row(name, "", "", "", "", f"{average(ratios):.3f}")


if __name__ == "__main__":
    main()
