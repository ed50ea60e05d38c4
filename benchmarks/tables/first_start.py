"""From a fresh clone to the login page, with nothing downloaded before."""

import os
import re
import subprocess
import tempfile
import time
from argparse import ArgumentParser

import requests

from benchmarks.harness import MANAGE, print_header, print_row

parser = ArgumentParser(description=__doc__)
parser.add_argument("commits", nargs="*", default=["HEAD"])
print_header("Commit", "Seconds")
for commit in parser.parse_args().commits:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        subprocess.run(["git", "clone", "-q", MANAGE.parent, folder], check=True)
        subprocess.run(["git", "checkout", "-q", commit], cwd=folder, check=True)
        environment = os.environ | {"PIP_NO_CACHE_DIR": "1", "UV_NO_CACHE": "1", "PYTHONPATH": ""}
        command, began = [f"{folder}/scripts/start", "--demo", "--port", "0"], time.perf_counter()
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
        with subprocess.Popen(command, env=environment, cwd=folder, **pipes) as server:
            site = next(
                it[0] for line in server.stdout if (it := re.search(r"http://[\d.:]+", line))
            )
            requests.get(f"{site}/login/").raise_for_status()
            print_row(commit, f"{time.perf_counter() - began:.0f}")
            server.kill()
        time.sleep(15)  # bytecode is still being compiled
