"""A new installation with its real server, and its visitors."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta

import requests

from benchmarks.harness import MANAGE
from scheduler.base.paths import data_dir

NEW_TOKEN = "print(Token(account=Account.objects.get(), is_read_only=False).issue())"
PASSWORD = "benchmark"
SET_PASSWORD = f"it = Account.objects.get(); it.set_password({PASSWORD!r}); it.save()"


@contextmanager
def new_installation() -> Iterator[str]:
    """On SQLite, with the compiled kernels borrowed."""
    with tempfile.TemporaryDirectory() as folder:
        (kernels := data_dir() / "kernels").mkdir(parents=True, exist_ok=True)
        os.symlink(kernels, f"{folder}/kernels")  # noqa: PTH211
        os.environ |= {"JADWAL_DATA_DIR": folder, "DATABASE_URL": "", "REDIS_URL": ""}
        yield folder


def in_shell(code: str) -> str:
    return subprocess.check_output([sys.executable, MANAGE, "shell", "-v0", "-c", code], text=True)


@contextmanager
def serving() -> Iterator[str]:
    command = [sys.executable, MANAGE, "start", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            greeting = ""
            while "Ctrl-C" not in greeting and server.poll() is None:
                greeting += server.stdout.readline()
            yield re.search(r"http://[\d.:]+", greeting)[0]
        finally:
            server.terminate()
            server.communicate()


def program() -> requests.Session:
    api = requests.Session()
    api.headers["Authorization"] = f"Bearer {in_shell(NEW_TOKEN).strip()}"
    return api


def administrator(site: str) -> requests.Session:
    in_shell(SET_PASSWORD)
    staff = requests.Session()
    staff.headers["X-CSRFToken"] = staff.get(f"{site}/login/").cookies["csrftoken"]
    staff.post(f"{site}/login/", {"username": "admin", "password": PASSWORD}).raise_for_status()
    staff.headers["X-CSRFToken"] = staff.cookies["csrftoken"]
    return staff


def publish(api: requests.Session, term: str) -> None:
    """As a term of 18 weeks that is in its second."""
    first = date.fromtimestamp(time.time()) - timedelta(7)  # noqa: DTZ012
    dates = {"first_day": str(first), "last_day": str(first + timedelta(weeks=18))}
    api.patch(term, json=dates | {"time_zone": "Asia/Jakarta"}).raise_for_status()
    api.post(f"{term}runs/", json={"seconds": 5}).raise_for_status()
    while api.get(f"{term}runs/1/").json()["status"] in ("queued", "running"):
        time.sleep(1)
    api.post(f"{term}timetables/1/publish/", json={}).raise_for_status()
