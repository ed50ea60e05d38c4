"""What some tests need from the machine. Without it they skip, except in CI, where they fail."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = Path(os.environ.get("JADWAL_SHARED", ROOT.parent / "shared"))


def need(is_there, what):
    if not is_there:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is missing")


def shared(path):
    need((SHARED / "data").is_dir(), "The folder of test data (JADWAL_SHARED)")
    return SHARED / "data" / path


def check(source, timetable):
    """What the independent checker says."""
    command = [sys.executable, SHARED / "tools" / "check", source, timetable]
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)


def jadwal(*arguments, **environment):
    command = [sys.executable, ROOT / "manage.py", *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, check=False, env=os.environ | environment
    )
