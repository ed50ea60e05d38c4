"""The ITC-2007 exam sets, beside the winner's costs and the best published means."""

from statistics import geometric_mean

from benchmarks.harness import (
    checked_cost,
    options,
    print_header,
    print_row,
    records,
    solve,
    solved,
)


def main() -> None:
    given = options(__doc__, seconds=60, threads=2).parse_args()
    known, ratios = records(given, "exams"), []
    print_header("Instance", "Cost", "Winner", "Best timed mean", "Over the winner's")
    for path, run in solved(given, known, lambda path: solve(given, path)):
        cost, winner = checked_cost(run), known[path]["competition_winner"]
        ratios.append(cost / float(winner))
        print_row(path.stem, cost, winner, known[path]["best_timed_mean"], f"{ratios[-1]:.3f}")
    print_row("Geometric mean", "", "", "", f"{geometric_mean(ratios):.3f}")


if __name__ == "__main__":
    main()
