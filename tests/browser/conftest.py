import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.steps import chromium_path, launch, log_in
from tests.needs import jadwal, need
from tests.servers import started

expect.set_options(timeout=20_000)


@pytest.fixture
def browser():
    need(chromium_path(), "Chromium")
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    """An empty database to copy, since migrating takes longer than most journeys."""
    folder = tmp_path_factory.mktemp("migrated")
    done = jadwal(
        "migrate",
        JADWAL_DATA_DIR=str(folder),
        DJANGO_SETTINGS_MODULE="timetabling.settings",
        DATABASE_URL="",
    )
    assert done.returncode == 0, done.stderr
    return next(folder.glob("*.sqlite3"))


@pytest.fixture
def server(browser, installation, migrated, request):
    shutil.copy(migrated, installation["JADWAL_DATA_DIR"])
    flags = ["--demo"] if request.node.get_closest_marker("demo") else []
    with started(installation, *flags) as running:
        yield running


@pytest.fixture
def open_page(browser, server):
    """Opens a page of its own visitor. A script error or a server error fails the test."""
    problems = []

    def opened(**device):
        page = browser.new_context(base_url=server.url, **device).new_page()
        page.on("pageerror", problems.append)
        page.on(
            "console",
            lambda line: "Content Security Policy" in line.text and problems.append(line.text),
        )
        page.on(
            "response", lambda response: response.status >= 500 and problems.append(response.url)
        )
        page.on("dialog", lambda dialog: dialog.accept())
        return page

    yield opened
    assert problems == []


@pytest.fixture
def page(open_page, server):
    """The first administrator, logged in."""
    page = open_page(timezone_id="Asia/Jakarta")
    log_in(page, server)
    return page
