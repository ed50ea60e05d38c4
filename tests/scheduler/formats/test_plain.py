import datetime as dt
import json
from dataclasses import replace

import pytest

from scheduler import ExamTimetable, InputError, Placement, Sitting, Timetable
from scheduler.formats import plain, upgrades
from scheduler.term import rows
from tests.terms import random_exam_term, small_term

# As the first release stored them.
TERM_1 = {
    "term": [["name", "first_day", "minutes_per_credit"], ["Odd", "2027-02-01", ""]],
    "periods": [["day", "start", "end", "shift"], ["Friday", "22:00", "24:00", "late"]],
    "courses": [["code", "name", "credits"], ["none", "Monday", 3]],
    "classes": [
        ["course", "class", "groups", "lecturers", "size", "meetings", "rooms"],
        ["none", "A", "G;H", "none", 0, "2+1:lab+1:", ""],
    ],
    "availability": [
        ["kind", "code", "day", "start", "end", "level"],
        ["course", "none", "2027-06-07", "", "09:00", "avoid"],
    ],
    "rules": [["rule", "setting", "limit"], ["large_exams_early", 5, "100;30"]],
}
LECTURES_1 = {
    "lectures": [
        ["course", "class", "meeting", "day", "start", "end", "room", "lecturers", "pinned"],
        ["X", "A", 1, "Tuesday", "07:30", "09:10", "", "L1;L2", ""],
    ]
}
EXAMS_1 = {
    "round": "",
    "exams": [
        ["course", "class", "date", "start", "end", "room", "students", "invigilators"],
        ["X", "A", "2027-06-07", "08:00", "10:00", "R1", 30, ""],
    ],
}


def stored(document):
    return json.loads(json.dumps(document))


def test_an_unnumbered_snapshot_is_upgraded():
    term = plain.unpack_term(TERM_1)
    assert term.about == rows.About("Odd", first_day=dt.date(2027, 2, 1))
    assert term.periods == (rows.Period(4, 1320, 1440, "late"),)
    assert term.courses == (rows.Course("none", 3, "Monday"),)
    blocks = (rows.Block(2), rows.Block(1, "lab"), rows.Block(1, ""))
    assert term.classes == (rows.Offering("none", "A", ("G", "H"), (), 0, blocks),)
    assert term.availability == (
        rows.Mark("course", "none", dt.date(2027, 6, 7), "avoid", end=540),
    )
    assert term.rules == (rows.RuleSetting("large_exams_early", 5, (100, 30)),)


@pytest.mark.parametrize(
    ("document", "timetable"),
    [
        (LECTURES_1, Timetable((Placement("X", "A", 1, 1, 450, 550, "", ("L1", "L2")),))),
        (EXAMS_1, ExamTimetable("", (Sitting("X", "A", dt.date(2027, 6, 7), 480, 600, "R1", 30),))),
    ],
)
def test_a_timetable_is_read_in_each_format(document, timetable):
    assert plain.unpack_timetable(document) == timetable
    assert plain.unpack_timetable(stored(plain.pack_timetable(timetable))) == timetable


@pytest.mark.parametrize("seed", range(10))
def test_a_term_comes_back_from_json(seed):
    term = random_exam_term(seed)
    assert plain.unpack_term(stored(plain.pack_term(term))) == term


def test_what_a_workbook_would_now_refuse_is_still_read():
    term = replace(small_term(), lecturers=(rows.Lecturer("a;b", email="not an address"),))
    assert plain.unpack_term(stored(plain.pack_term(term))) == term


def test_a_step_carries_a_renamed_field_through_every_earlier_format(monkeypatch):
    def rename(document):
        names = document["tables"]["periods"][0]
        names[names.index("session")] = "shift"
        return document

    earlier = stored(TERM_1)
    earlier["periods"][0][3] = "session"
    earlier["periods"][1][3] = "late"
    monkeypatch.setattr(upgrades, "STEPS", [*upgrades.STEPS, rename])
    assert plain.unpack_term(earlier).periods[0].shift == "late"


def test_a_newer_format_is_refused_in_words():
    with pytest.raises(InputError, match="newer Jadwal"):
        plain.unpack_term({"format": upgrades.FORMAT + 1, "tables": {}})
