"""Files that a worker makes, and PDFs in other scripts."""

import io

import openpyxl
import pypdf
import pytest

from tests.needs import need
from tests.timetabling.actions import publish, text_of
from timetabling.faculty.store import changing
from timetabling.publishing.exports import files, fonts, orders
from timetabling.publishing.exports.lettering import Lettering
from timetabling.publishing.models import Export

NAMES = {"Arabic": "أصول الفقه", "CJK": "高等数学", "Thai": "ภาษาไทย", "Devanagari": "हिन्दी"}


@pytest.mark.parametrize(
    "path",
    [
        "published/1/master.pdf",
        "timetables/1/timetable.xlsx",
        "workbook/",
        "timetables/1/workbook/",
    ],
)
def test_a_long_export_is_made_by_the_worker_and_its_old_address_still_gives_it(
    admin, logged_in, term, monkeypatch, path
):
    publish(admin, term)
    reader, url = logged_in("reader", can_edit=False), f"/manage/{term.pk}/{path}"
    assert reader.get(f"{url}?wait").status_code == 200
    monkeypatch.setattr(files, "MANY_MEETINGS", 0)
    monkeypatch.setattr(files, "MANY_ENROLMENTS", -1)
    page = reader.get(f"{url}?wait").url
    assert reader.get(f"{url}?wait").url == page
    assert "Making the file… 0%" in text_of(reader.get(page))
    orders.make(Export.objects.get().pk)
    assert 0 < Export.objects.get().percent <= 100
    assert "The file is ready" in text_of(reader.get(page))

    def read(response):
        if path.endswith("pdf"):
            return [it.extract_text() for it in pypdf.PdfReader(io.BytesIO(response.content)).pages]
        return [
            list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(response.content))
        ]

    made = read(reader.get(f"{page}?file"))
    assert made == read(reader.get(url))
    assert "Algebra" in str(made)


def printed(admin, client, term, name):
    with changing(term):
        term.course_set.filter(code="X").update(name=name)
    publish(admin, term)
    return pypdf.PdfReader(io.BytesIO(client.get("/t/spring/pdf/group/G1.pdf").content)).pages[0]


def lettering(name):
    made = Lettering(name, fonts.Fonts(), 10, "Regular")
    need(not made.fonts.lacking, f"A font for {name}")
    return made


@pytest.mark.parametrize("script", NAMES)
def test_a_name_in_another_script_is_drawn_with_a_font_that_has_it(admin, client, term, script):
    lettering(NAMES[script])
    page = printed(admin, client, term, NAMES[script])
    glyphs = [name.rpartition("-")[2] for name in page["/Resources"]["/XObject"]]
    assert len(glyphs) >= 4
    assert "0" not in glyphs  # the box
    assert "font is missing" not in page.extract_text()


@pytest.mark.parametrize("script", NAMES)
def test_a_missing_font_is_named_on_the_page(admin, client, term, monkeypatch, script):
    monkeypatch.setattr(fonts, "system_folders", list)
    assert (
        f"Install Noto Sans {script}," in printed(admin, client, term, NAMES[script]).extract_text()
    )


def test_arabic_is_joined_and_runs_from_the_right():
    def glyphs(text):
        return [glyph for _, glyph, _ in lettering(text)._glyphs(text)]

    assert glyphs("فقه") != [it for letter in "هقف" for it in glyphs(letter)]
    assert glyphs("فقه 12 علم") == [*glyphs("علم"), *glyphs(" 12 "), *glyphs("فقه")]


def test_a_name_without_spaces_breaks_to_fit():
    made = lettering("高等数学" * 5)
    made.wrap(45, 1000)
    assert made.lines == ["高等数学"] * 5
