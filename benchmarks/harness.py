"""What the benchmark scripts share: their options, running `solve`, and printing tables."""

import csv
import json
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


def options(description: str | None, seconds: float) -> ArgumentParser:
    parser = ArgumentParser(description=description)
    parser.add_argument("names", nargs="*", help="only these inputs")
    parser.add_argument("--data", type=Path, required=True, help="the folder of inputs")
    parser.add_argument(
        "--checker", type=Path, help="an independent scorer: CHECKER INPUT TIMETABLE"
    )
    parser.add_argument("--seconds", type=float, default=seconds)
    parser.add_argument("--seed", type=int, default=1)
    return parser


def records(data: Path) -> dict[str, dict[str, str]]:
    """Published figures, by each instance's name."""
    with (data / "benchmarks" / "records.csv").open() as file:
        return {Path(row["instance"]).stem: row for row in csv.DictReader(file)}


def _json_of(*command: object) -> dict[str, Any]:
    done = subprocess.run(
        [sys.executable, *map(str, command)], capture_output=True, text=True, check=False
    )
    if done.returncode > 1 or not done.stdout:
        sys.exit(done.stderr)
    printed: dict[str, Any] = json.loads(done.stdout)
    return printed


def solve(source: Path, checker: Path | None, *flags: object) -> dict[str, Any]:
    """What `solve` printed, with what `verify` and the checker say of the file that it wrote."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "timetable.csv"
        solved = _json_of(ROOT / "manage.py", "solve", source, "--out", out, "--json", *flags)
        solved["verified"] = _json_of(ROOT / "manage.py", "verify", source, out, "--json")
        solved["checked"] = _json_of(checker, source, out) if checker else {}
    return solved


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names: str) -> None:
    print_row(names)
    print_row("---" for _ in names)
