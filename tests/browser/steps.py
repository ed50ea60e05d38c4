"""What a person does on a page."""

import datetime as dt
import shutil
from dataclasses import replace

import scheduler
from scheduler.term.rows import About

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
QUIET = ("background-networking", "component-update", "sync", "quic")


def chromium_path():
    return shutil.which("chromium") or shutil.which("chromium-browser")


def launch(playwright):
    flags = [f"--disable-{it}" for it in QUIET]
    # Each window would otherwise render an address bar that nobody sees.
    flags.append("--disable-features=InitialWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup")
    return playwright.chromium.launch(executable_path=chromium_path(), args=flags)


def log_in(page, server):
    page.goto("/manage/")
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(server.password)
    page.get_by_role("button", name="Log in").click()


def press(page, name):
    main = page.locator("main")
    main.get_by_role("button", name=name, exact=True).or_(
        main.get_by_role("link", name=name, exact=True)
    ).first.click()


def go_to(page, name):
    page.locator(".sidebar").get_by_role("link", name=name, exact=True).click()


def fill(page, **fields):
    for name, value in fields.items():
        page.locator(f"main [name={name}]").fill(str(value))


def pick(page, label, text):
    page.get_by_role("combobox", name=label, exact=True).fill(text)
    page.get_by_role("option", name=text).first.click()


def send_files(page, path):
    page.get_by_label("Files").set_input_files(path)
    press(page, "Upload")


def import_files(page, path):
    send_files(page, path)
    press(page, "Import")
    press(page, "Go to the term")


def upload(page, path):
    page.goto("/manage/upload/")
    import_files(page, path)


def upload_term(page, tmp_path, term):
    """As a term that is under way."""
    today = dt.datetime.now(dt.UTC).date()
    about = About(
        "Spring", "Faculty", today - dt.timedelta(10), today + dt.timedelta(60), "Asia/Jakarta"
    )
    scheduler.write_term(replace(term, about=about), tmp_path / "term.xlsx")
    upload(page, tmp_path / "term.xlsx")


def open_result(page):
    page.get_by_role("link", name="Open the timetable").click(timeout=180_000)


def solve(page, seconds=1):
    go_to(page, "Solve")
    fill(page, seconds=seconds)
    press(page, "Solve")
    open_result(page)


def publish(page):
    press(page, "Publish")
    page.get_by_role("button", name="Publish").click()


def live_through_a_term(page):
    """Afterwards, the demo faculty's pages all have something to show."""
    page.get_by_role("link", name="Fakultas Teknik").click()
    solve(page)
    publish(page)
    go_to(page, "Exams")
    press(page, "Solve")
    fill(page, seconds=1)
    press(page, "Solve")
    open_result(page)
    publish(page)


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
