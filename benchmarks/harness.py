"""What the benchmark scripts share: their options, running `solve`, and printing tables."""

import csv
import json
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

MANAGE = Path(__file__).resolve().parent.parent / "manage.py"


def options(description: str | None, seconds: float) -> ArgumentParser:
    parser = ArgumentParser(description=description)
    parser.add_argument("names", nargs="*", help="only these inputs")
    parser.add_argument("--data", type=Path, required=True, help="the folder of inputs")
    parser.add_argument("--checker", type=Path, help="a second scorer: CHECKER INPUT TIMETABLE")
    parser.add_argument("--seconds", type=float, default=seconds)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    return parser


def records(given: Namespace, folder: str) -> dict[Path, dict[str, str]]:
    """Published figures for the chosen instances of a folder."""
    root = given.data / "benchmarks"
    with (root / "records.csv").open() as file:
        rows = {root / row["instance"]: row for row in csv.DictReader(file)}
    paths = [
        next((root / folder).glob(f"{name}.[!c]*"), None) or next((root / folder).glob(f"{name}.*"))
        for name in given.names
    ]
    return {path: rows.get(path, {}) for path in paths or rows if path.parent.name == folder}


def json_of(*command: object) -> dict[str, Any]:
    done = subprocess.run(
        [sys.executable, *map(str, command)], capture_output=True, text=True, check=False
    )
    if done.returncode > 1 or not done.stdout:
        sys.exit(done.stderr)
    printed: dict[str, Any] = json.loads(done.stdout)
    return printed


def solve(
    given: Namespace, source: Path, *flags: object, reading: tuple[object, ...] = ()
) -> dict[str, Any]:
    """What `solve` printed, with what `verify` and the checker say of the file that it wrote.

    `reading` are the flags that `verify` needs too.
    """
    budget = ("--seconds", given.seconds, "--threads", given.threads, "--seed", given.seed)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "timetable.csv"
        solved = json_of(MANAGE, "solve", source, "--out", out, "--json", *budget, *reading, *flags)
        solved["verified"] = json_of(MANAGE, "verify", source, out, "--json", *reading)
        solved["checked"] = json_of(given.checker, source, out) if given.checker else {}
    return solved


def soundness(run: dict[str, Any]) -> str:
    verified, checked = run["verified"], run["checked"]
    is_sound = verified["complete"] and not verified["hard"] and not checked.get("hard")
    return "yes" if is_sound and checked.get("complete", True) else "NO"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(names: Iterable[str]) -> None:
    print_row(*(names := list(names)))
    print_row(*("---" for _ in names))
