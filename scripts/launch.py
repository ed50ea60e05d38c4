"""Runs one of Jadwal's commands from a checkout, after installing what it needs into .venv.

It is the same on every system. Any Python from 3.7 on can run it, and it finds one that suits.
With `--prepare EXTRAS` it only installs.
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
IS_WINDOWS = os.name == "nt"
PYTHON = VENV / ("Scripts/python.exe" if IS_WINDOWS else "bin/python")
CONSTRAINED = ["--constraint", "constraints.txt"]  # relative, since uv splits a path at spaces

# Numba and OR-Tools both have wheels for these, and take hours to build for any other.
VERSIONS = ("3.13", "3.12", "3.11", "3.14")
SYSTEMS = ("win32 amd64", "darwin arm64", "linux x86_64 glibc", "linux aarch64 glibc")
PROBE = """
import platform, sys, sysconfig
is_usual = platform.python_implementation() == "CPython" and sys.maxsize > 2**32
print("%d.%d" % sys.version_info[:2])
print(sys.platform)
print(sysconfig.get_platform()[4:] if sys.platform == "win32" else platform.machine())
print(platform.libc_ver()[0] if sys.platform == "linux" else "")
print(int(is_usual and not sysconfig.get_config_var("Py_GIL_DISABLED")))
"""


class Interpreter(NamedTuple):
    version: str
    system: str
    machine: str
    libc: str = ""
    is_usual: bool = True

    @property
    def suits(self) -> bool:
        system = f"{self.system} {self.machine} {self.libc}".strip()
        return self.is_usual and self.version in VERSIONS and system in SYSTEMS


def probe(command: list[str]) -> Interpreter | None:
    try:
        done = subprocess.run([*command, "-c", PROBE], capture_output=True, text=True, check=True)
        version, system, machine, libc, is_usual = done.stdout.splitlines()
    except (OSError, ValueError, subprocess.SubprocessError):
        return None
    return Interpreter(version, system, machine, libc, is_usual == "1")


def candidates() -> list[list[str]]:
    named = [[os.environ["PYTHON"]]] if os.environ.get("PYTHON") else []
    if IS_WINDOWS:
        return [*named, [sys.executable], *(["py", f"-{it}"] for it in VERSIONS), ["python"]]
    return [*named, [sys.executable], *([f"python{it}"] for it in VERSIONS), ["python3"]]


def advice(found: Interpreter) -> str:
    """What to install, where nothing better than this was found."""
    has = f"This is Python {found.version} for {found.machine}."
    wanted = f"Jadwal needs the usual 64-bit Python, from {min(VERSIONS)} to {max(VERSIONS)}."
    if found.system == "win32":
        way = "Install Python 3.13 from python.org with “Windows installer (64-bit)”, also on ARM."
    elif found.system == "darwin" and found.machine != "arm64":
        way = (
            "On Apple silicon, install Python 3.13 from python.org. On an Intel Mac the solver's "
            "compiler does not run: use Docker, as docs/hosting.md says."
        )
    elif found._replace(version=VERSIONS[0], is_usual=True).suits:
        way = "Install Python 3.13, or name one in PYTHON."
    else:
        way = "On this system, use Docker on a 64-bit machine, as docs/hosting.md says."
    return f"{has} {wanted} {way}"


def choose_python() -> list[str]:
    for command in candidates():
        found = probe(command)
        if found and found.suits:
            return command
    sys.exit(advice(probe([sys.executable]) or Interpreter("?", sys.platform, "?")))


def succeeds(*command: object, quietly: bool = False) -> bool:
    errors = subprocess.DEVNULL if quietly else None
    try:
        arguments = [str(it) for it in command]
        return not subprocess.call(arguments, cwd=ROOT, stdout=errors or sys.stderr, stderr=errors)
    except OSError:
        return False


def install_with_uv(wanted: list[str]) -> bool:
    """Several times as fast as pip, but blind to a mirror that pip has been told to use."""
    pip, folder = [sys.executable, "-m", "pip"], VENV / "installer"
    told = subprocess.run([*pip, "config", "list"], capture_output=True, check=False).stdout
    if b".index-url=" in told or b".no-index=" in told:
        return False
    uv = folder / "bin" / ("uv.exe" if IS_WINDOWS else "uv")
    fetch = ["install", "--no-compile", "--only-binary", ":all:", "--target", folder, *CONSTRAINED]
    if not uv.exists():
        succeeds(*pip, *fetch, "uv", quietly=True)
    return succeeds(uv, "pip", "install", "--python", PYTHON, *wanted, "pip", quietly=True)


def install_with_pip(wanted: list[str]) -> bool:
    succeeds(PYTHON, "-m", "ensurepip", quietly=True)
    flags = ["--quiet", "--disable-pip-version-check", "--no-compile", "--prefer-binary"]
    return succeeds(PYTHON, "-m", "pip", "install", *flags, *wanted)


def prepare(extras: str = "", *, is_urgent: bool = False) -> None:
    """Makes .venv, and installs into it whenever the list of dependencies has changed."""
    lists = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(lists).hexdigest().encode()
    stamp = VENV / f"installed-{extras}".rstrip("-")
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == digest:
        return
    present = probe([str(PYTHON)])
    is_there = present and present.suits
    if not is_there and not succeeds(
        *choose_python(), "-m", "venv", "--clear", "--without-pip", VENV
    ):
        sys.exit(f"{VENV} could not be made. Move Jadwal to a folder that you can write to.")
    print("Installing what Jadwal needs into .venv. This happens once.", file=sys.stderr)
    wanted = [*CONSTRAINED, "--editable", f".[{extras}]" if extras else "."]
    if not install_with_uv(wanted) and not install_with_pip(wanted):
        sys.exit("Installing failed, for the reason above. It needs pip and the internet.")
    stamp.write_bytes(digest)
    # Python may be set to keep no bytecode. Its exit code is no matter: packages ship bad samples.
    folders = [str(it) for it in (VENV, ROOT / "scheduler", ROOT / "timetabling")]
    flags = ["-qq", "-j", "1" if is_urgent else "0", "-x", r"[/\\]tests?[/\\]"]
    compiling = subprocess.Popen([str(PYTHON), "-m", "compileall", *flags, *folders])
    if not is_urgent:
        compiling.wait()


def main(arguments: list[str]) -> None:
    if arguments[:1] == ["--prepare"]:
        prepare(*arguments[1:2])
        return
    prepare(is_urgent=arguments[:1] == ["start"])
    command = [str(PYTHON), str(ROOT / "manage.py"), *arguments]
    if not IS_WINDOWS:
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches the child too, which ends in its own time.
    child = subprocess.Popen(command)
    while child.poll() is None:
        with suppress(KeyboardInterrupt):
            child.wait()
    sys.exit(child.returncode)


if __name__ == "__main__":
    main(sys.argv[1:])
