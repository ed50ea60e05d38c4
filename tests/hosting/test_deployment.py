import os
import re
import subprocess
import sys

import requests
import yaml

from tests.hosting.remote import Remote
from tests.needs import ROOT, jadwal
from tests.servers import free_port, started, wait_for

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_compose_has_health_checks_and_no_default_secret():
    assert COMPOSE.keys() == {"web", "worker", "postgres", "redis"}
    assert all("healthcheck" in service for service in COMPOSE.values())
    assert re.findall(r"\$\{(?:SECRET_KEY|POSTGRES_PASSWORD)(..)", str(COMPOSE)) == [":?"] * 5
    assert "\nUSER jadwal\n" in (ROOT / "Dockerfile").read_text()


def test_compose_passes_on_every_documented_setting():
    table = (
        (ROOT / "docs" / "hosting.md").read_text().partition("## Settings")[2].partition("\n## ")[0]
    )
    documented = {
        name
        for cell in re.findall(r"(?m)^\| (`.*?) \|", table)
        for name in re.findall(r"\w+", cell)
    }
    image = (ROOT / "Dockerfile").read_text()
    assert "JADWAL_DATA_DIR=/data" in image
    assert "\nWORKDIR /data\n" in image  # so that `backup FILE` lands where it may write
    for name in ("web", "worker"):
        assert COMPOSE[name]["environment"].keys() == documented - {"JADWAL_DATA_DIR"}


def test_composes_own_commands_become_healthy_behind_https(server_mode, spawn):
    port = str(free_port())
    secrets = {"JADWAL_URL": "https://jadwal.example", "SECRET_KEY": "k7#Qz-" * 10}
    defaults = {
        name: found[1]
        for name, value in COMPOSE["web"]["environment"].items()
        if (found := re.search(r":-(.*)}", value))
    }
    environment = os.environ | defaults | server_mode | secrets

    def here(command):
        programs = {"jadwal": [sys.executable, ROOT / "manage.py"], "python": [sys.executable]}
        return programs[command[0]] + [
            it.replace("8000", port).replace("0.0.0.0", "127.0.0.1") for it in command[1:]
        ]

    for name in ("worker", "web"):
        spawn(*here(COMPOSE[name]["command"]), env=environment)
    for name in ("web", "worker"):
        check = here(COMPOSE[name]["healthcheck"]["test"][1:])
        wait_for(
            lambda check=check: (
                subprocess.run(check, env=environment, capture_output=True, check=False).returncode
                == 0
            )
        )
    headers = requests.get(f"http://127.0.0.1:{port}/login/", timeout=60).headers
    assert "Strict-Transport-Security" in headers
    assert headers["Content-Security-Policy"].startswith("default-src 'self';")
    assert "script-src" not in headers["Content-Security-Policy"]
    checked = jadwal("check", "--deploy", "--fail-level", "WARNING", **server_mode, **secrets)
    assert checked.returncode == 0, checked.stderr


def test_schemathesis_finds_no_server_error(installation, database_url, tmp_path):
    environment = installation | {"DATABASE_URL": database_url, "JADWAL_API_RATE": "100000/minute"}
    # Real identifiers, so that requests get past the first lookup.
    (tmp_path / "schemathesis.toml").write_text(
        '[parameters]\n"path.term_id" = "1"\n"path.number" = 1\n'
    )
    with started(environment, "--demo") as server:
        remote = Remote(server, environment)
        remote.finished(remote.solve())
        command = [
            sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/api/v1/schema/",
            "--header", f"Authorization: {remote.headers['Authorization']}", "--checks", "not_a_server_error",
            "--phases", "fuzzing", "--max-examples", os.environ.get("JADWAL_FUZZ_EXAMPLES", "6"), "--seed", "1",
            "--exclude-operation-id", "terms_destroy", "--suppress-health-check", "all",
        ]  # fmt: skip
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        for run in remote.ask("runs/")["results"]:
            remote.ask(f"runs/{run['number']}/stop/", {})
    assert done.returncode == 0, done.stdout[-6000:]
    assert int(re.search(r"Tested: (\d+)", done.stdout)[1]) > 60


def test_the_wheel_serves_styled_pages_and_solves(installation, tmp_path):
    """Its dependencies are this environment's, and nothing of the checkout is in reach."""
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    target = tmp_path / "installed"
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--target",
        target,
    ]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True, capture_output=True)
    environment, command = (
        installation | {"PYTHONPATH": str(target)},
        [sys.executable, target / "bin" / "jadwal"],
    )

    def run(*arguments):
        return subprocess.run(
            arguments,
            env=os.environ | environment,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            check=False,
        )

    assert (
        str(target)
        in run(
            sys.executable, "-c", "import scheduler, timetabling.settings as it; print(it.ASSETS)"
        ).stdout
    )
    with started(environment, "--demo", command=command, cwd=tmp_path) as server:
        page = requests.get(
            f"{server.url}/login/", headers={"Accept-Language": "id"}, timeout=60
        ).text
        assert "Masuk" in page
        assert (
            "--accent"
            in requests.get(server.url + re.search(r'href="(\S+\.css)"', page)[1], timeout=60).text
        )
        remote = Remote(server, installation)
        remote.finished(remote.solve())
    example = next(target.rglob("classes.csv")).parent
    assert (
        run(*command, "solve", example, "--until-complete", "--out", "timetable.csv").returncode
        == 0
    )
