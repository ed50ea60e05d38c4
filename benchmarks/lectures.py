"""The ITC-2007 curriculum instances, beside their published records."""

from statistics import mean

from harness import options, print_header, print_row, records, solve


def main() -> None:
    parser = options(__doc__, seconds=10)
    parser.add_argument("--threads", type=int, default=1)
    given = parser.parse_args()
    published = records(given.data)
    flags = ("--seconds", given.seconds, "--threads", given.threads, "--seed", given.seed)
    print_header(
        "Instance", "Complete", "Cost", "Checker", "Winner", "Best known", "Million moves/s"
    )
    rows = []
    for name in given.names or [f"comp{number:02}" for number in range(1, 22)]:
        run = solve(given.data / "benchmarks" / "lectures" / f"{name}.ctt", given.checker, *flags)
        verified, record = run["verified"], published.get(name, {})
        is_sound = verified["complete"] and not verified["hard"] and not run["checked"].get("hard")
        figures = [
            verified["cost"],
            run["checked"].get("cost", ""),
            record.get("competition_winner", ""),
            record.get("best_known", ""),
            round(run["moves"] / run["seconds"] / 1e6, 1),
        ]
        rows.append(figures)
        print_row([name, "yes" if is_sound else "NO", *figures])
    columns = zip(*rows, strict=True)
    print_row(["Mean", "", *("" if "" in c else f"{mean(map(float, c)):.1f}" for c in columns)])


if __name__ == "__main__":
    main()
