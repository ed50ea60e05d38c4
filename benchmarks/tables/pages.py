"""A whole university in a new installation: importing it, students' pages, and staff's pages."""

import http.client
import re
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from itertools import count
from pathlib import Path
from statistics import median, quantiles
from urllib.parse import urlsplit

import requests

from benchmarks import installation
from benchmarks.harness import MANAGE, data_options, json_of, print_header, print_row

CLIENTS, STUDENTS = 20, 10_000
LINKS = "print(*LecturerLink.objects.values_list('token', flat=True)[:40])"
DAYS = (date(2040, 1, 1) + timedelta(n) for n in count())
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

    for path in paths:
        requests.get(site + path).raise_for_status()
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


def timed(site: str, path: str, status: int = 200, **headers: str) -> float:
    connection, began = http.client.HTTPConnection(urlsplit(site).netloc), time.perf_counter()
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    response.read()
    assert response.status == status, (path, response.status)
    return 1000 * (time.perf_counter() - began)


def time_first_visits(site: str, groups: list[str], students: list[str], when: str) -> None:
    term = groups[0].partition("group/")[0]
    lecturers = [f"/l/{token}/" for token in installation.in_shell(LINKS).split()]
    kinds = {
        "A student's page": students[:40],
        "A student's feed": [f"{it}timetable.ics" for it in students[40:80]],
        "A lecturer's page": [f"{it}timetable/" for it in lecturers],
        "A lecturer's feed": [f"{it}timetable.ics" for it in lecturers],
        "A group's page": groups[:40],
        "A group's feed": [
            it.replace("/group/", "/ics/group/")[:-1] + ".ics" for it in groups[:40]
        ],
        "A search": [f"{term}?q={number}" for number in range(40)],
        "A search for classes": [f"{term}my/?q={number}" for number in range(40)],
    }
    for name, paths in kinds.items():
        spent = [timed(site, path) for path in paths]
        figures = f"first {spent[0]:.0f} ms, median {median(spent):.0f}, slowest {max(spent):.0f}"
        print_row(f"{name}, 40 first visits {when}", figures)


def time_all_feeds(site: str, students: list[str]) -> None:
    feeds = [f"{it}timetable.ics" for it in students[:STUDENTS]]
    etag = requests.get(site + feeds[0]).headers["ETag"]
    print_row(
        "An unchanged feed",
        f"304 in {timed(site, feeds[0], 304, **{'If-None-Match': etag}):.0f} ms",
    )
    began = time.perf_counter()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda path: timed(site, path), feeds))
    print_row(f"{len(feeds):,} personal feeds, 4 clients", f"{time.perf_counter() - began:.0f} s")


def time_saves(site: str, staff: requests.Session, during: str, work: Callable[[], object]) -> None:
    """A holiday is added to the university's term through its form, again and again."""
    spent, url = [], f"{site}/manage/1/data/holidays/new/"
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        while not working.done():
            saved = staff.post(url, {"first_day": next(DAYS)}, allow_redirects=False)
            assert saved.status_code == 302
            spent.append(saved.elapsed.total_seconds())
            time.sleep(0.5)
        working.result()
    print_row(f"The slowest of {len(spent)} saves during {during}", f"{max(spent):.1f} s")


def upload(site: str, cookies: requests.Session, folder: Path) -> None:
    staff = requests.Session()
    staff.cookies, staff.headers = cookies.cookies.copy(), cookies.headers.copy()
    files = [("files", (it.name, it.read_bytes())) for it in sorted(folder.glob("*.csv"))]
    url = staff.post(f"{site}/manage/upload/", files=files).url
    while 'id="busy"' in staff.get(url).text:
        time.sleep(0.5)
    staff.post(url, {"import": "", "name": "Uploaded"})
    while 'id="busy"' in (page := staff.get(url).text):
        time.sleep(0.5)
    assert "<h1>Imported" in page


def time_export(site: str, staff: requests.Session, name: str) -> None:
    began = time.perf_counter()
    page = staff.get(f"{site}/manage/1/published/1/{name}?wait")
    answered = time.perf_counter() - began
    while 'id="busy"' in staff.get(page.url).text:
        time.sleep(0.5)
    assert len(staff.get(f"{page.url}?file").content) > 100_000
    print_row(
        name, f"Its page in {answered:.1f} s, the file in {time.perf_counter() - began:.0f} s"
    )


def time_staff_pages(site: str, staff: requests.Session) -> None:
    spent = {}
    for path in STAFF_PAGES.split():
        visit = staff.get(f"{site}/manage/1/{path.lstrip('/')}", allow_redirects=False)
        assert visit.status_code == 200, path
        spent[path] = 1000 * visit.elapsed.total_seconds()
    slowest = max(spent, key=spent.get)
    print_row(
        f"The slowest of {len(spent)} pages during a solve", f"{spent[slowest]:.0f} ms: {slowest}"
    )


def main(folder: str) -> None:
    university = data_options(__doc__).parse_args().data / "faculties" / "university"
    print_header("What", "Result")
    imported = json_of(MANAGE, "import_term", university, "--json")
    print_row(
        f"Importing {imported['counts']['enrolments']:,} enrolments, whole process",
        f"{imported['process_seconds']:.1f} s",
    )
    with installation.serving() as site:
        api, term = installation.program(), f"{site}/api/v1/terms/1/"
        staff = installation.administrator(site)
        installation.publish(api, term)
        groups = sorted(set(re.findall(r'href="(/t/[^"]+/group/[^"]+)"', requests.get(site).text)))
        links = staff.get(f"{site}/manage/1/published/students/?download").text
        students = re.findall(r"/s/\w+/", links)
        time_first_visits(site, groups, students, "after publishing")
        api.post(f"{term}runs/", json={"seconds": 600})
        while not api.get(f"{term}runs/2/").json()["progress"]:
            time.sleep(1)
        time_staff_pages(site, staff)
        api.post(f"{term}runs/2/stop/", json={})
        while api.get(f"{term}runs/2/").json()["status"] == "running":
            time.sleep(1)
    with installation.serving() as site:
        time.sleep(3)  # the worker loads the solver
        time_first_visits(site, groups, students, "after a restart")
        load(site, groups, 10)
        time_all_feeds(site, students)
        for name in ("master.pdf", "timetable.xlsx"):
            time_export(site, staff, name)
        backup = [sys.executable, MANAGE, "backup", f"{folder}/backup"]
        time_saves(site, staff, "a backup", lambda: subprocess.check_output(backup))
        time_saves(
            site, staff, "import_term", lambda: json_of(MANAGE, "import_term", university, "--json")
        )
        time_saves(site, staff, "an upload", lambda: upload(site, staff, university))


if __name__ == "__main__":
    with installation.new_installation() as made:
        main(made)
