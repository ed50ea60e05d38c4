"""The ITC-2007 curriculum instances, beside the winner's means and the best known."""

from statistics import mean

from benchmarks.harness import (
    checked_cost,
    options,
    print_header,
    print_row,
    records,
    solve,
    solved,
)


def print_table(
    description: str | None, seconds: float, threads: int, rivals: dict[str, str]
) -> None:
    """`rivals` gives a heading to each column of the records that an instance must have."""
    given = options(description, seconds, threads).parse_args()
    known = {
        path: [record[column] for column in rivals]
        for path, record in records(given, "lectures").items()
        if all(record.get(column) for column in rivals)
    }
    print_header("Instance", "Cost", *rivals.values(), "Million moves/s")
    rows = []
    for path, run in solved(given, known, lambda path: solve(given, path)):
        rows.append(
            [checked_cost(run), *known[path], round(run["moves"] / run["seconds"] / 1e6, 1)]
        )
        print_row(path.stem, *rows[-1])
    print_row("Mean", *(f"{mean(map(float, it)):.1f}" for it in zip(*rows, strict=True)))


if __name__ == "__main__":
    print_table(__doc__, 10, 1, {"competition_winner": "Winner", "best_known": "Best known"})
