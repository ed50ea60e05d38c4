import re

import polib
import pytest

from scripts.messages import CATALOGUES, ROOT, find_messages
from tests.timetabling.actions import publish, store_timetable, text_of

PLACEHOLDER = r"\{[^}]*\}|%\(\w+\)s"
THE_SAME_IN_EVERY_LANGUAGE = {"Jadwal", "scripts/jadwal changepassword admin"}


@pytest.mark.parametrize("path", list(CATALOGUES.glob("*.po")), ids=lambda path: path.stem)
def test_every_message_is_translated_with_its_placeholders(path):
    translated = {
        entry.msgid: entry.msgstr for entry in polib.pofile(str(path)) if entry.translated()
    }
    assert translated.keys() == find_messages().keys(), (
        "Run scripts/messages.py, and fill in what it adds."
    )
    for message, translation in translated.items():
        assert set(re.findall(PLACEHOLDER, message)) == set(re.findall(PLACEHOLDER, translation)), (
            message
        )


def test_no_template_has_text_that_is_not_marked():
    unmarked = {}
    for path in ROOT.glob("templates/**/*.html"):
        source = re.sub(
            r"(?s)\{% block width.*?endblock %\}|\{% blocktranslate.*?endblocktranslate %\}|\{%.*?%\}|\{\{.*?\}\}|\{#.*?#\}",
            "",
            path.read_text(),
        )
        texts = re.findall(
            r'(?:placeholder|title|alt|aria-label|data-confirms)="([^"]*)"', source
        ) + re.split(r"<[^>]*>", source)
        words = {
            text.strip(" ·\n") for text in texts if re.search(r"[A-Za-z]{2}", text)
        } - THE_SAME_IN_EVERY_LANGUAGE
        if words:
            unmarked[path.name] = words
    assert unmarked == {}


def test_pages_follow_the_browser_and_then_the_switch(admin, client, term):
    publish(admin, term)
    assert "Senin" in text_of(
        client.get("/t/spring/group/G1/", headers={"accept-language": "id-ID,id"})
    )
    assert client.get("/language/en/?next=/t/spring/").url == "/t/spring/"
    assert "Monday" in text_of(client.get("/t/spring/group/G1/", headers={"accept-language": "id"}))
    assert client.get("/language/id/?next=//example.org/").url == "/"


def test_reports_and_exports_are_translated_too(admin, term):
    url = store_timetable(term, "X,A,1,Mon,08:00,R1 / Y,A,1,Mon,08:00,R1").get_absolute_url()
    admin.get("/language/id/")
    assert "(Senin 08:00–09:00, R1) dan Biology A" in text_of(admin.get(f"{url}report/"))
    assert (
        admin.get(f"{url}timetable.csv").content.decode().lower().startswith("hari,mulai,selesai")
    )
