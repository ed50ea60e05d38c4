from dataclasses import replace

import scheduler
from scheduler import Settings, repair, solve, solve_exams
from scheduler.reports.differences import moves
from scheduler.term.rows import Mark
from tests.needs import jadwal, shared
from tests.terms import EXAM_SHEETS, small_term, timetable_of

BUDGET = Settings(iterations=200_000, threads=1)
WEEK = "X,A,1,Mon,08:00,R1 / Y,A,1,Tue,09:00,R2 / Z,A,1,Wed,10:00,R3"
MARKS = "kind,code,day,level / "


def test_what_could_only_be_better_stays():
    term = small_term(availability=MARKS + "lecturer,L1,Mon,unavailable / lecturer,L2,Tue,avoid")
    before = timetable_of(term, WEEK)
    result = repair(term, before, BUDGET)
    assert result.report.ok
    assert [move.name for move in moves(term, before, term, result.timetable)] == ["Algebra A"]


def test_a_new_room_comes_before_a_new_time():
    term = small_term(availability=MARKS + "room,R1,Mon,unavailable")
    moved = repair(term, timetable_of(term, WEEK), BUDGET).timetable.placed["X", "A", 1]
    assert (moved.time, moved.room != "R1") == ((0, 480, 540), True)


def test_with_nothing_changed_nothing_moves():
    term = small_term(availability=MARKS + "lecturer,L2,Tue,avoid")
    assert repair(term, timetable_of(term, WEEK), BUDGET).timetable == timetable_of(term, WEEK)


def test_a_faculty_loses_a_lecturers_day():
    term = scheduler.read_term(shared("faculties/faculty"))
    before = solve(term, Settings(iterations=2_000_000, threads=1)).timetable
    beyond = []
    for taught in before.placements[::60]:
        code = taught.lecturers[0]
        changed = replace(
            term,
            availability=(*term.availability, Mark("lecturer", code, taught.day, "unavailable")),
        )
        displaced = [
            placement
            for placement in before.placements
            if code in placement.lecturers and placement.day == taught.day
        ]
        result = repair(changed, before, Settings(iterations=3_000_000, threads=1))
        if result.report.ok:
            beyond.append(len(moves(term, before, changed, result.timetable)) - len(displaced))
    assert len(beyond) >= 3
    assert sum(beyond) <= 2 * len(beyond)


def test_an_exam_leaves_a_closed_room_and_keeps_its_time():
    term = small_term(**EXAM_SHEETS)
    before = solve_exams(term, BUDGET).timetable
    sitting = before.placements[0]
    changed = replace(term, availability=(Mark("room", sitting.room, sitting.date, "unavailable"),))
    after = repair(changed, before, BUDGET)
    assert after.report.ok
    assert {sitting.class_key: sitting.time for sitting in after.timetable.placements} == {
        sitting.class_key: sitting.time for sitting in before.placements
    }


def test_the_command_repairs_a_sheet_that_names_what_is_gone(tmp_path):
    old = small_term()
    scheduler.write_timetable(old, timetable_of(old, WEEK), tmp_path / "old.csv")
    term = small_term(
        rooms="code / R2 / R3", classes="course,class,groups,lecturers / X,A,G1,L1 / Y,A,G2,L2"
    )
    scheduler.write_term(term, tmp_path / "term")
    done = jadwal(
        "solve",
        tmp_path / "term",
        "--from",
        tmp_path / "old.csv",
        "--out",
        tmp_path / "new.csv",
        "--seconds",
        2,
    )
    assert done.returncode == 0, done.stderr
    after = scheduler.read_timetable(term, tmp_path / "new.csv")
    assert [placement.time for placement in after.placements] == [(0, 480, 540), (1, 540, 600)]
