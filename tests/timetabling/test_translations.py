import re

import pytest
from django.utils import translation

from scheduler.base.text import counted, from_plain, to_plain, translate_with
from scripts.messages import CATALOGUES, ROOT, find_messages, is_translated, read_catalogue
from tests.timetabling.actions import publish, store_timetable, text_of

PLACEHOLDER = r"\{[^}]*\}|%\(\w+\)s"
THE_SAME_IN_EVERY_LANGUAGE = {"Jadwal", "scripts/jadwal changepassword admin"}


@pytest.mark.parametrize("path", list(CATALOGUES.glob("*.po")), ids=lambda path: path.stem)
def test_every_message_is_translated_with_its_placeholders(path):
    translated = [
        message for message in read_catalogue(path) if message.id and is_translated(message)
    ]
    used = {message.id for message in find_messages() if message.id}
    assert {message.id for message in translated} == used, (
        "Run scripts/messages.py, and fill in what it adds."
    )
    for message in translated:
        forms = (
            [*message.id, *message.string] if message.pluralizable else [message.id, message.string]
        )
        placeholders = {frozenset(re.findall(PLACEHOLDER, form)) for form in forms}
        assert len(placeholders) == 1, message.id


@pytest.mark.parametrize(
    ("n", "english", "indonesian"),
    [
        (0, "0 credits", "0 SKS"),
        (1, "1 credit", "1 SKS"),
        (1.0, "1 credit", "1 SKS"),
        (1.5, "1.5 credits", "1.5 SKS"),
        (2, "2 credits", "2 SKS"),
    ],
)
def test_a_stored_count_takes_the_form_of_the_readers_language(n, english, indonesian):
    message = from_plain(to_plain(counted("{n} credit", "{n} credits", n)))
    assert str(message) == english
    with translation.override("id"):
        assert str(message) == indonesian


@pytest.mark.parametrize(("text", "n"), [("{n} student", 1), ("{n} students", 3)])
def test_a_count_stored_with_only_one_form_is_still_translated(text, n):
    message = from_plain({"text": text, "values": {"n": n}})
    assert str(message) == text.format(n=n)
    with translation.override("id"):
        assert str(message) == f"{n} mahasiswa"


def test_a_host_without_ngettext_translates_the_form_that_english_takes():
    translate_with({"{n} room": "{n} Raum", "{n} rooms": "{n} Räume"}.get)
    try:
        assert [str(counted("{n} room", "{n} rooms", n)) for n in (1, 2)] == ["1 Raum", "2 Räume"]
    finally:
        translate_with(translation.gettext, translation.ngettext)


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
