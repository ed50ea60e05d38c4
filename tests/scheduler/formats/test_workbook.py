import datetime as dt
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scheduler
from scheduler import InputError
from scheduler.formats import cells, plain
from scheduler.formats.grids import parse_grids
from scheduler.formats.workbook import term_from_grids
from scheduler.term.rows import Course
from tests.terms import grids, random_term, small_term

AWKWARD = (
    "=1+1",
    "+62 812",
    "@me",
    "'=quoted",
    "<b>x</b>",
    "two\nlines",
    'a "b", c; d',
    "Nguyễn Łukasz",
)


def faults(**sheets):
    with pytest.raises(InputError) as caught:
        small_term(**sheets)
    return [str(fault) for fault in caught.value.faults]


@settings(max_examples=25)
@given(st.integers(0, 10**6))
@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_a_term_is_the_same_when_written_and_read(tmp_path, name, seed):
    term = random_term(seed)
    term = replace(
        term,
        courses=(*term.courses, *(Course(f"00{n}", 2, text) for n, text in enumerate(AWKWARD))),
    )
    scheduler.write_term(term, tmp_path / name)
    assert scheduler.read_term(tmp_path / name) == term == plain.unpack_term(plain.pack_term(term))


def test_text_is_never_written_as_a_formula(tmp_path):
    term = replace(
        small_term(classes=""), courses=(Course("X", 2, "=1+1"), Course("Y", 2, "{=1+1}"))
    )
    scheduler.write_term(term, tmp_path / "book.xlsx")
    scheduler.write_term(term, tmp_path / "folder")
    assert [
        cell.data_type for cell in openpyxl.load_workbook(tmp_path / "book.xlsx")["courses"]["B"]
    ] == ["s"] * 3
    assert "X,'=1+1,2" in (tmp_path / "folder" / "courses.csv").read_text()


def test_every_fault_is_listed_with_its_place_and_the_nearest_code():
    assert faults(
        periods="day,start,end / Mon,8:00,9:00 / Mon,8:30,9:30 / Mon,25:00,9:00 / Someday,8:00,9:00",
        rooms="code,capacity / R1,many / R1,30",
        classes="course,class,groups,lecturers,rooms / X,A,G1,l 1,R1 / Y,,G1,L1",
        rules="rule,setting / avoided_tim,5 / room_clash,off",
    ) == [
        "periods, row 3, column start: This overlaps the period 08:00–09:00 on the same day.",
        "periods, row 4, column start: “25:00” is not a time. Write it as 07:30.",
        "periods, row 5, column day: “Someday” is not a day of the week, such as Monday.",
        "rooms, row 2, column capacity: “many” must be a whole number from 0 to 100000.",
        "rooms, row 3, column code: “R1” is listed twice. Remove or rename one of the rows.",
        "classes, row 2, column lecturers: “l 1” is not in lecturers. Did you mean “L1”?",
        "classes, row 3, column class: This cell is empty. Fill it in.",
        "rules, row 2, column rule: “avoided_tim” is not in rules. Did you mean “avoided_time”?",
        "rules, row 3, column setting: This rule is always hard. Remove the row.",
    ]


@pytest.mark.parametrize(
    ("sheets", "fault"),
    [
        ({"lecturers": ""}, "lecturers: This sheet is missing or empty, and is needed."),
        ({"courses": "code,name / X,Algebra"}, "courses, row 1, column credits: This column is missing. Add it to the header row."),
        ({"rooms": "code,capasity / R1,30"}, "rooms, row 1, column capasity: There is no such column. Did you mean “capacity”?"),
        ({"holidays": "first_day / 03/04/2027"}, "holidays, row 2, column first_day: “03/04/2027” could be 2027-04-03 or 2027-03-04. Write it in one of those two forms."),
        ({"timetable": "course,class,meeting / X,A,2"}, "timetable, row 2, column meeting: This class has only 1 meeting."),
        ({"enrolments": "student,course,class / 1,X,Q"}, "enrolments, row 2, column class: X has no class “Q”. Its classes: A."),
    ],
)  # fmt: skip
def test_one_mistake_is_one_fault(sheets, fault):
    assert faults(**sheets) == [fault]


@pytest.mark.parametrize(
    "content", [b"%PDF-1.7 text", b"PK\x03\x04 cut short", b"\x89PNG\0\1\2", b"just words"]
)
def test_a_file_that_is_no_workbook_is_refused(content):
    with pytest.raises(InputError, match="not a spreadsheet"):
        term_from_grids(parse_grids("book.xlsx", content))


def test_one_clear_date_settles_the_order_of_the_others():
    holidays = small_term(holidays="first_day / 03/04/2027 / 25/04/2027").holidays
    assert holidays[0].first_day == dt.date(2027, 4, 3)


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [("07:30", 450), ("7.30", 450), (7.3, 450), (0.3125, 450), (dt.time(7, 30), 450), ("1:30 PM", 810), ("12:05 am", 5), ("07.30 WIB", 450), ("0730", 450), ("24:00", 1440)],
)  # fmt: skip
def test_a_time_is_read_as_people_write_it(cell, minutes):
    assert cells.read_clock(cell) == minutes


def test_rows_are_added_to_a_term_and_keep_the_columns_that_the_file_lacks():
    term = term_from_grids(
        grids(
            **dict.fromkeys(("periods", "lecturers", "groups", "courses", "classes"), ""),
            rooms="code,capacity / R1,99 / R9,10",
        ),
        base=small_term(),
    )
    assert (
        term.room["R1"].capacity,
        term.room["R1"].building,
        len(term.rooms),
        len(term.classes),
    ) == (99, "North", 5, 3)
