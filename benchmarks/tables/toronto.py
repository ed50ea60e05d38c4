"""The Toronto exam sets that have a best known cost, each with its usual periods."""

from pathlib import Path
from statistics import mean

from benchmarks.harness import (
    Run,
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
    known = {path: it for path, it in records(given, "toronto").items() if it["best_known"]}

    def solve_one(path: Path) -> Run:
        return solve(given, path, reading=("--periods", known[path]["periods"]))

    print_header("Instance", "Cost", "Best known", "Ratio")
    ratios = []
    for path, run in solved(given, known, solve_one):
        cost, best = checked_cost(run), known[path]["best_known"]
        ratios.append(cost / float(best))
        print_row(path.stem, cost, best, f"{ratios[-1]:.3f}")
    print_row("Mean", "", "", f"{mean(ratios):.3f}")


if __name__ == "__main__":
    main()
