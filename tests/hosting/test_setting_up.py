"""From a checkout to a running Jadwal, with only what users install."""

import os
import shutil
import sys

import pytest
import requests

from scripts import launch
from scripts.launch import Interpreter
from tests.hosting.remote import Remote
from tests.needs import ROOT, need
from tests.servers import started, wait_for


def test_both_modes_run_on_what_users_install(installation, server_mode, spawn, tmp_path):
    need(os.environ.get("CI") == "true", "Leave to download all the dependencies (CI=true)")
    checkout = tmp_path / "a folder with spaces"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    jadwal = checkout / "scripts" / "jadwal"
    with started(installation, "--demo", command=[jadwal], cwd=tmp_path) as server:
        remote = Remote(server, installation)
        remote.set_dates()
        remote.ask(f"timetables/{remote.finished(remote.solve())['timetable']}/publish/", {})
        assert "Find" in requests.get(server.url, timeout=60).text
        slug, room = remote.ask("")["slug"], remote.ask("rooms/")["results"][0]["code"]
        for path in (f"pdf/room/{room}.pdf", f"ics/room/{room}.ics"):
            assert requests.get(f"{server.url}/t/{slug}/{path}", timeout=60).ok
    assert not list(checkout.glob(".venv/lib/*/site-packages/pytest"))
    with started(server_mode, "--demo", command=[jadwal], cwd=tmp_path) as server:
        worker = spawn(jadwal, "worker", env=os.environ | server_mode, cwd=tmp_path)
        wait_for(lambda: worker.poll() or requests.get(f"{server.url}/healthz", timeout=60).ok)
        assert worker.poll() is None
        remote = Remote(server, server_mode)
        remote.finished(remote.solve())


@pytest.mark.parametrize(
    ("found", "advice"),
    [
        (Interpreter("3.15", "linux", "x86_64", "glibc"), "Install Python 3.13"),
        (Interpreter("3.9", "darwin", "arm64"), "Install Python 3.13"),
        (Interpreter("3.14", "linux", "x86_64", "glibc", is_usual=False), "Install Python 3.13"),
        (Interpreter("3.12", "darwin", "x86_64"), "On an Intel Mac"),
        (Interpreter("3.13", "win32", "arm64"), "“Windows installer (64-bit)”, also on ARM"),
        (Interpreter("3.12", "linux", "x86_64"), "use Docker"),
    ],
)
def test_a_python_without_wheels_is_refused_at_once_with_what_to_install(
    monkeypatch, found, advice
):
    monkeypatch.setattr(launch, "probe", lambda command: found)
    with pytest.raises(SystemExit) as refusal:
        launch.choose_python()
    assert advice in str(refusal.value)


def test_on_windows_the_launcher_is_asked_for_a_python_that_suits(monkeypatch):
    installed = {
        "-3.13": Interpreter("3.13", "win32", "arm64"),
        "-3.12": Interpreter("3.12", "win32", "amd64"),
    }
    installed[sys.executable] = Interpreter("3.15", "win32", "amd64")
    monkeypatch.setattr(launch, "IS_WINDOWS", True)
    monkeypatch.setattr(launch, "probe", lambda command: installed.get(command[-1]))
    assert launch.choose_python() == ["py", "-3.12"]


def test_this_python_is_told_rightly_and_the_package_asks_for_the_same():
    found = launch.probe([sys.executable])
    assert (found.suits, found.version) == (True, "{}.{}".format(*sys.version_info))
    assert launch.probe(["no-such-python"]) is None
    assert (min(launch.VERSIONS), max(launch.VERSIONS)) == ("3.11", "3.14")
    assert 'requires-python = ">=3.11,<3.15"' in (ROOT / "pyproject.toml").read_text()


def test_the_file_for_windows_has_its_line_ends_and_plain_letters():
    content = (ROOT / "Jadwal.bat").read_bytes()
    assert content.isascii()
    assert content.count(b"\n") == content.count(b"\r\n")
    assert b'scripts\\launch.py" start --open' in content
