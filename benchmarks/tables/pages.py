"""A whole university in a new installation: importing it, students' pages, and staff's pages."""

import http.client
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import quantiles
from urllib.parse import urlsplit

import requests

from benchmarks.harness import MANAGE, data_options, json_of, print_header, print_row

CLIENTS = 20
NEW_TOKEN = "print(Token(account=Account.objects.get(), is_read_only=False).issue())"
STAFF_PAGES = """/ data/periods/ data/rooms/ data/lecturers/ data/groups/ data/courses/
    data/classes/ data/students/ data/enrolments/ data/classes/1/ data/lecturers/1/availability/
    exams/ preferences/ preferences/links/ preferences/heat-map/ rules/ readiness/ runs/ runs/2/
    scenarios/ scenarios/new/ graph/ graph/willingness/ graph/exams/ timetables/ timetables/1/
    timetables/1/by/group/ timetables/1/by/lecturer/ timetables/1/by/room/ timetables/1/report/
    timetables/1/charts/ timetables/1/staffing/ timetables/1/repair/ timetables/1/compare/
    timetables/1/publish/ published/ published/changes/ published/students/ history/"""


def load(site: str, paths: list[str], seconds: float) -> None:
    def visit(client: int) -> list[float]:
        connection, spent = http.client.HTTPConnection(urlsplit(site).netloc), []
        while (began := time.perf_counter()) < deadline:
            connection.request("GET", paths[(client + CLIENTS * len(spent)) % len(paths)])
            response = connection.getresponse()
            assert response.status == 200 and response.read()
            spent.append(time.perf_counter() - began)
        return spent

    began = time.perf_counter()
    for path in paths:
        requests.get(site + path).raise_for_status()
    print_row(
        "A group's page, first visit", f"{1000 * (time.perf_counter() - began) / len(paths):.0f} ms"
    )
    deadline = time.perf_counter() + seconds
    with ThreadPoolExecutor(CLIENTS) as pool:
        spent = [it for own in pool.map(visit, range(CLIENTS)) for it in own]
    print_row(
        f"{len(paths)} groups' pages, {CLIENTS} clients",
        f"{len(spent) / seconds:.0f} a second, "
        f"95% under {1000 * quantiles(spent, n=20)[-1]:.0f} ms",
    )
    page = requests.get(site + paths[0])
    assets = sum(
        len(requests.get(site + it).content) for it in re.findall(r'"(/static/[^"]+)"', page.text)
    )
    print_row(
        "A group's page with its assets",
        f"{(len(page.content) + assets) / 1000:.0f} KB, uncompressed",
    )


def publish(api: requests.Session, term: str) -> None:
    dates = {
        "first_day": time.strftime("%Y-01-01"),
        "last_day": time.strftime("%Y-12-31"),
        "time_zone": "Asia/Jakarta",
    }
    api.patch(term, json=dates).raise_for_status()
    api.post(f"{term}runs/", json={"seconds": 5}).raise_for_status()
    while api.get(f"{term}runs/1/").json()["status"] in ("queued", "running"):
        time.sleep(1)
    api.post(
        f"{term}timetables/1/publish/", json={"valid_from": dates["first_day"]}
    ).raise_for_status()


def time_staff_pages(site: str, password: str) -> None:
    staff = requests.Session()
    secret = staff.get(f"{site}/login/").cookies["csrftoken"]
    staff.post(
        f"{site}/login/", {"username": "admin", "password": password, "csrfmiddlewaretoken": secret}
    )
    for path in STAFF_PAGES.split():
        visits = [
            staff.get(f"{site}/manage/1/{path.lstrip('/')}", allow_redirects=False)
            for _ in range(2)
        ]
        assert visits[0].status_code == 200, path
        print_row(
            f"During a solve, first and second visit: {path}",
            ", ".join(f"{1000 * it.elapsed.total_seconds():.0f} ms" for it in visits),
        )


def main() -> None:
    given = data_options(__doc__).parse_args()
    print_header("What", "Result")
    imported = json_of(MANAGE, "import_term", given.data / "faculties" / "university", "--json")
    print_row(
        f"Importing {imported['counts']['enrolments']:,} enrolments, whole process",
        f"{imported['process_seconds']:.1f} s",
    )
    with subprocess.Popen(
        [sys.executable, MANAGE, "start", "--port", "0"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            greeting = ""
            while "Ctrl-C" not in greeting and server.poll() is None:
                greeting += server.stdout.readline()
            site, password = re.search(r"(?s)(http://[\d.:]+).*Password: (\S+)", greeting).groups()
            token = subprocess.check_output(
                [sys.executable, MANAGE, "shell", "-c", NEW_TOKEN], text=True
            ).split()[-1]
            api, term = requests.Session(), f"{site}/api/v1/terms/1/"
            api.headers["Authorization"] = f"Bearer {token}"
            publish(api, term)
            load(
                site,
                sorted(set(re.findall(r'href="(/t/[^"]+/group/[^"]+)"', requests.get(site).text))),
                15,
            )
            api.post(f"{term}runs/", json={"seconds": 600})
            while not api.get(f"{term}runs/2/").json()["progress"]:
                time.sleep(1)
            time_staff_pages(site, password)
        finally:
            server.terminate()
            server.communicate()


if __name__ == "__main__":
    from scheduler.paths import data_dir

    with tempfile.TemporaryDirectory() as folder:
        (kernels := data_dir() / "kernels").mkdir(parents=True, exist_ok=True)
        os.symlink(kernels, f"{folder}/kernels")  # noqa: PTH211
        os.environ |= {"JADWAL_DATA_DIR": folder, "DATABASE_URL": "", "REDIS_URL": ""}
        main()
