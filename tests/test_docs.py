import re

from scheduler import RULES
from scheduler.formats.sheets import SHEETS
from tests.needs import ROOT


def test_the_reference_has_every_rule_as_the_catalogue_words_it():
    page = (ROOT / "docs" / "rules.md").read_text()
    for rule in RULES.values():
        assert f"| `{rule.name}` | {rule.counts} | {rule.default} |" in page


def test_the_reference_has_every_sheet_and_column():
    words = set(re.findall(r"\w+", (ROOT / "docs" / "workbook.md").read_text()))
    assert {it.name for sheet in SHEETS.values() for it in (sheet, *sheet.columns)} <= words


def test_every_link_leads_to_a_file():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\(([\w./-]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
