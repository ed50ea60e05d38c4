import pytest

import scheduler
from scheduler import Settings, explain_term, solve, solve_exams
from scheduler.explain.subjects import Lectures
from scheduler.term.changing import with_classes
from tests.needs import shared
from tests.scheduler.brute_force import has_timetable
from tests.terms import EXAM_SHEETS, random_term, small_term

ENOUGH = Settings(iterations=500_000, until_complete=True, threads=1)


def faculty(name):
    return scheduler.read_term(shared(f"faculties/{name}"))


def courses_of(explanation):
    return sorted(
        " ".join(key.course for key in conflict.classes) for conflict in explanation.conflicts
    )


@pytest.mark.parametrize(
    ("name", "guilty"), [("lecturer", "X1 X2 X3"), ("lab", "X1 X2 X3"), ("cycle", "X1 X2 X3 X4 X5")]
)
def test_only_the_guilty_are_named_and_each_fix_works(name, guilty):
    term = faculty(f"impossible-{name}")
    found = explain_term(term)
    assert (found.possible, courses_of(found)) == (False, [guilty])
    assert found.conflicts[0].fixes
    for fix in found.conflicts[0].fixes:
        assert solve(fix.applied_to(term), ENOUGH).report.ok, fix.message


def test_a_solvable_term_is_possible():
    assert explain_term(faculty("ukmc-1")) == scheduler.Explanation(True)


def test_separate_causes_are_each_a_conflict():
    found = explain_term(faculty("impossible-faculty"), seconds=300)
    assert courses_of(found) == ["X1 X2 X3", "Y1 Y2 Y3", "Z1 Z2 Z3 Z4 Z5"]


def test_it_agrees_with_brute_force_and_no_class_of_a_conflict_is_spare():
    sizes = []
    for seed in range(120):
        term = random_term(seed, classes=3, days=2, longest=3, meetings=1, rooms=2, hard_share=0.2)
        found = explain_term(term)
        relaxed = Lectures().relaxed(term)
        assert found.possible == has_timetable(term), seed
        for classes in (set(conflict.classes) for conflict in found.conflicts if conflict.classes):
            sizes.append(len(classes))
            assert not has_timetable(with_classes(relaxed, classes)), seed
            for key in classes:
                unit = {joint.class_key for joint in term.taught_with[key]}
                assert has_timetable(with_classes(relaxed, classes - unit)), seed
    assert {1, 2} <= set(sizes)


def test_exams_that_share_students_and_lack_periods():
    periods = "date,start,end / 2027-06-07,08:00,09:40 / 2027-06-08,08:00,09:40"
    term = small_term(**EXAM_SHEETS | {"exam_periods": periods})
    found = explain_term(term, exams=True)
    assert courses_of(found) == ["X Y Z"]
    assert "share students" in str(found.conflicts[0].message)
    assert found.conflicts[0].fixes
    for fix in found.conflicts[0].fixes:
        assert not solve_exams(fix.applied_to(term), ENOUGH).report.unplaced


def test_without_time_it_claims_nothing():
    assert explain_term(faculty("impossible-lab"), seconds=0).possible is None


def test_long_meetings_that_lack_long_stretches_are_told_so():
    away = "lecturer,L1,Tue,,,unavailable / lecturer,L1,Wed,,,unavailable / lecturer,L1,Mon,09:00,10:00,unavailable"
    term = small_term(
        periods="day,start,end / "
        + " / ".join(f"{d},{h}:00,{h + 1}:00" for d in ("Mon", "Tue", "Wed") for h in range(8, 13)),
        courses="code,credits / X,2 / Y,2",
        classes="course,class,groups,lecturers / X,A,G1,L1 / Y,A,G2,L1",
        availability=f"kind,code,day,start,end,level / {away}",
    )
    assert str(explain_term(term).conflicts[0].message).endswith(
        "Dr. Sari has 2 meetings of at least 2 periods in a row, and free stretches that long for only 1."
    )
