"""What a faculty's own timetable shows becomes data, and what it does not show is asked."""

from dataclasses import replace

import pytest

from scheduler import Settings, Timetable, evaluate, repair, solve
from scheduler.formats.grids import Grid, parse_grids
from scheduler.formats.workbook import check_term
from scheduler.importing.plan import plan_import
from scheduler.importing.titles import short_name
from scheduler.term.rows import ClassKey, Mark
from scheduler.term.week import clock
from tests.terms import grid

HEADER = "Hari,Jam,Kode MK,Mata Kuliah,Smt,Kelas,Peserta,Dosen,Ruang"
BUDGET = Settings(iterations=60_000, threads=1)
DAYS = ("Senin", "Selasa", "Rabu", "Kamis", "Jumat")


def sheet(*rows, title="PROGRAM STUDI TEKNIK SIPIL"):
    return Grid(title, [[title], *grid("", " / ".join([HEADER, *rows])).rows])


def planned(*sheets, base=None, **answers):
    plan = plan_import(sheets, base, answers=answers)
    assert plan.faults == plan.skipped == []
    check_term(plan.term)
    return plan


def term_of(*rows, **answers):
    return planned(sheet(*rows), **answers).term


def own(term):
    return Timetable.from_bookings(term, term.bookings)


def broken(term, timetable=None):
    return sorted(
        violation.rule
        for violation in evaluate(term, timetable or own(term)).violations
        if violation.hard
    )


def moved(term, course, to_that_of, room=None):
    """The term's timetable, with one course at the time of another."""
    target = next(meeting for meeting in own(term).placements if meeting.course == to_that_of)
    times = {"day": target.day, "start": target.start, "end": target.end}
    return Timetable(
        tuple(
            replace(meeting, **times, room=room or meeting.room)
            if meeting.course == course
            else meeting
            for meeting in own(term).placements
        )
    )


def open_starts(term, day):
    return [clock(period.start) for period in term.week.open_days[day]]


@pytest.mark.parametrize(
    ("title", "programme", "group"),
    [
        ("JURUSAN / PROGRAM STUDI ARSITEKTUR", "Arsitektur", "Arsitektur-2A"),
        ("JURUSAN TEKNIK ELEKTRO PROGRAM STUDI SARJANA S1 TEKNIK ELEKTRO", "Teknik Elektro", "Elektro-2A"),
        ("PROGRAM STUDI PERENCANAAN WILAYAH DAN KOTA", "Perencanaan Wilayah dan Kota", "PWK-2A"),
        ("PRODI: D3 TEKNIK SIPIL SEMESTER GENAP", "D3 Teknik Sipil", "D3 Sipil-2A"),
        ("Department of Computer Science", "Computer Science", "CS-2A"),
    ],
)  # fmt: skip
def test_programmes_and_groups_get_short_names(title, programme, group):
    (found,) = planned(sheet("Senin,8:00-9:40,X1,Statika,2,A,30,Sari,R1", title=title)).term.groups
    assert (found.programme, found.code) == (programme, group)


def test_two_programmes_never_get_one_short_name():
    assert short_name("Pendidikan Kimia", ["Kimia"]) == "PK"


def test_the_term_is_named_by_its_titles():
    title = "REVISI JADWAL KULIAH SEMESTER GENAP TAHUN AKADEMIK 2019/2020"
    assert (
        planned(sheet("Senin,8:00-9:40,X1,Statika,2,A,30,Sari,R1", title=title)).term_name
        == "Semester Genap 2019/2020"
    )


TOGETHER = (
    "Senin,8:00-9:40,X1,Statika,2,A,20,Sari,Aula",
    "Senin,8:00-9:40,X1,Statika,2,B,25,Sari,Aula",
)


def test_one_time_room_and_lecturer_are_joint_classes():
    term = term_of(*TOGETHER)
    assert (len(term.leading), term.room["Aula"].capacity, broken(term)) == (1, 45, [])
    assert all("joint" in offering.inferred for offering in term.classes)
    assert broken(term_of(*TOGETHER, joint="no")) == ["lecturer_clash", "room_clash"]


def test_two_programmes_share_a_meeting_and_keep_their_lecturers_and_sizes():
    first = sheet("Senin,8:00-9:40,U1,Pancasila,2,A,30,Sari,Aula")
    second = sheet("Senin,8:00-9:40,U1,Pancasila,2,A,45,Budi,Aula", title="PRODI MESIN")
    at_once = planned(first, second).term
    one_by_one = planned(second, base=planned(first).term).term
    for term in (at_once, one_by_one):
        assert [(row.class_name, row.size) for row in term.classes] == [("A", 30), ("A Mesin", 45)]
        assert (len(term.teams["U1", "A"]), term.room["Aula"].capacity, broken(term)) == (2, 75, [])


def test_a_row_with_only_a_code_is_cross_listed():
    term = term_of("Senin,8:00-9:40,X1,Statika,2,A,9,Sari,R1", ",,Y1,,,,32,,")
    assert (term.seats_needed(ClassKey("Y1", "A")), term.course["Y1"].name, broken(term)) == (
        41,
        "Statika",
        [],
    )


def test_classes_that_share_only_their_lecture_keep_it_together():
    term = term_of(
        *TOGETHER,
        "Selasa,8:00-9:40,X1,Statika,2,A,20,Sari,R1",
        "Rabu,8:00-9:40,X1,Statika,2,B,25,Sari,R1",
    )
    assert (len(term.leading), broken(term)) == (2, [])
    assert {(key.class_name, key.number) for key in term.pins} == {("A", 1), ("B", 1)}


def test_a_lab_with_another_lecturer_is_a_turn():
    term = term_of(
        "Senin,8:00-9:40,X1,Statika,2,A,30,Sari,R1",
        "Kamis,8:00-9:40,X1,Statika,2,A,30,Budi,Lab 1",
        "Kamis,8:00-9:40,X2,Logika,4,A,30,Sari,R1",
        "Jumat,8:00-9:40,X3,Praktikum,4,A,30,Tono,Lab 2",
    )
    assert ([(turn.lecturer, turn.meeting) for turn in term.turns], broken(term)) == (
        [("S", 1), ("B", 2)],
        [],
    )
    assert [room.code for room in term.rooms if term.suits(term.meeting["X1", "A", 2], room)] == [
        "Lab 1"
    ]


HALVES = (
    "Senin,8:00-9:40,X1,Statika,3,A,30,Sari,R1",
    "Selasa,8:00-9:40,X2,Praktikum Statika,3,A1,15,Budi,Lab 1",
    "Selasa,8:00-9:40,X3,Praktikum Beton,3,A2,15,Tono,Lab 2",
)


def test_halves_are_parts_of_their_class():
    term = term_of(*HALVES)
    assert {group.code: group.part_of for group in term.groups} == {
        "Sipil-3A": (),
        "Sipil-3A1": ("Sipil-3A",),
        "Sipil-3A2": ("Sipil-3A",),
    }
    assert (broken(term), broken(term, moved(term, "X2", "X1"))) == ([], ["group_clash"])


@pytest.mark.parametrize(("answer", "groups"), [("all", ("Sipil-2",)), ("own", ("Sipil-2A",))])
def test_a_courses_only_class_is_for_the_whole_semester(answer, groups):
    term = term_of(*TOGETHER, "Selasa,8:00-9:40,X2,Logika,2,A,45,Budi,Aula", lone=answer)
    assert term.offering["X2", "A"].groups == groups


@pytest.mark.parametrize(
    ("one", "other", "is_sign"),
    [
        ("X1,Agama Islam,2,A", "X2,Agama Kristen,2,A", True),
        ("X1,Pendidikan Budi Pekerti,2,Ktlk", "X1,Pendidikan Budi Pekerti,2,Prtsn", True),
        ("X1,Jembatan (Pil.),2,A", "X2,Bendungan (P),2,A", True),
        ("X1,Jembatan (Konsentrasi Struktur),2,A", "X2,Bendungan (Konsentrasi Air),2,A", True),
        ("X1,Jembatan (Pil.),2,A", "X2,Statika,2,A", False),
        ("U1,Pancasila,2,A", "X2,Statika,2,A", False),
    ],
)
def test_an_overlap_is_a_choice_only_with_a_sign(one, other, is_sign):
    rows = f"Senin,8:00-9:40,{one},10,Sari,R1", f"Senin,8:00-9:40,{other},10,Budi,R2"
    plan = planned(sheet(*rows))
    assert broken(plan.term) == ([] if is_sign else ["group_clash"])
    assert [bool(offering.choice) for offering in plan.term.classes] == [is_sign] * 2
    (question,) = plan.findings.questions.values()
    assert broken(term_of(*rows, **{question.id: "no"})) == ["group_clash"]
    assert broken(term_of(*rows, **{question.id: "yes"})) == []


def test_a_letter_for_which_a_course_has_no_class_is_warned_of():
    third = [f"Selasa,8:00-9:40,X2,Logika,2,{letter},20,D{letter},R{letter}" for letter in "ABC"]
    warnings = [str(fault.message) for fault in planned(sheet(*TOGETHER, *third)).warnings]
    assert sum(text.startswith("Statika has no class for Sipil-2C.") for text in warnings) == 1


def test_only_the_electives_that_overlap_now_may_overlap():
    term = term_of(
        "Senin,8:00-9:40,X1,Jembatan (P),8,A,10,Sari,R1",
        "Senin,8:50-10:30,X2,Bendungan (P),8,A,10,Budi,R2",
        "Senin,9:40-11:20,X3,Pelabuhan (P),8,A,10,Tono,R3",
    )
    assert (broken(term), broken(term, moved(term, "X3", "X1"))) == ([], ["group_clash"])
    assert "room_clash" in broken(term, moved(term, "X2", "X1", room="R1"))


def test_codes_whose_courses_overlap_again_and_again_are_specialisations():
    rows = [
        f"{day},8:00-9:40,{code}{n},Kuliah {code} {n},6,A,20,{who},R{code}"
        for n, day in enumerate(DAYS[:2])
        for code, who in (("TL", "Sari"), ("KK", "Budi"))
    ]
    assert (broken(term_of(*rows)), broken(term_of(*rows[:3]))) == ([], ["group_clash"])


@pytest.mark.parametrize(
    ("teams", "clashes"),
    [(["Sari; Budi", "Sari; Tono"], 0), (["Sari; Budi"] * 2, 0), (["Sari; Budi", "Sari"], 1), (["Sari; Budi"] * 3, 6)],
)  # fmt: skip
def test_teams_take_turns_if_each_class_can_have_a_lecturer(teams, clashes):
    rows = [
        f"Senin,8:00-9:40,X{n},Kuliah {n},{n + 1},A,30,{team},R{n}" for n, team in enumerate(teams)
    ]
    assert broken(term_of(*rows)) == ["lecturer_clash"] * clashes


def in_one_room(pairs):
    return [
        f"{DAYS[n // 2]},8:00-9:40,X{n},Kuliah {n},{n + 1},A,30,D{n},Gedung Bersama"
        for n in range(2 * pairs)
    ]


def test_a_room_that_often_holds_two_classes_is_several():
    assert broken(term_of(*in_one_room(2))) == ["room_clash"] * 2
    term = term_of(*in_one_room(3))
    assert (term.rooms[0].at_once, term.rooms[0].capacity, broken(term)) == (2, 30, [])
    assert broken(term_of(*in_one_room(3), at_once="no")) == ["room_clash"] * 3


def test_a_fix_puts_no_new_pair_behind_a_name_whose_rooms_are_only_inferred():
    term = term_of(*in_one_room(3), "Kamis,8:00-9:40,X8,Kuliah 8,9,A,30,D8,Gedung Bersama")
    term = replace(term, availability=(Mark("lecturer", "D0", 0, "unavailable"),))
    assert repair(term, own(term), BUDGET).timetable == own(term)
    confirmed = replace(term, rooms=(replace(term.rooms[0], inferred=()),))
    assert repair(confirmed, own(term), BUDGET).timetable.placed["X0", "A", 1].day == 3


def test_a_lab_is_its_programmes_and_a_practical_stays_in_its_own():
    term = planned(
        sheet("Senin,8:00-9:40,X1,Praktikum Beton,2,A,20,Sari,Lab Beton", "Selasa,8:00-9:40,X2,Statika,2,A,20,Sari,Lab Tanah", "Rabu,8:00-9:40,X3,Logika,2,A,20,Sari,R1"),
        sheet("Senin,8:00-9:40,Y1,Motor,2,A,20,Budi,Lab Motor", title="PRODI MESIN"),
    ).term  # fmt: skip
    suitable = {
        key.course: {room.code for room in term.rooms if term.suits(meeting, room)}
        for key, meeting in term.meeting.items()
    }
    assert suitable == {
        "X1": {"Lab Beton"},
        "X2": {"Lab Beton", "Lab Tanah"},
        "X3": {"R1"},
        "Y1": {"Lab Motor"},
    }


def busy_week(*more):
    """Five classes at once at 08:00, 09:40, 13:00 and 14:40, but not late on Friday."""
    times = ("8:00-9:40", "9:40-11:20", "13:00-14:40", "14:40-16:20")
    slots = [(day, time) for day in DAYS for time in times][:-1]
    rows = [
        f"{day},{time},X{n}S{s},Kuliah {n} {s},{s},A,30,D{s},R{s}"
        for n, (day, time) in enumerate(slots)
        for s in range(1, 6)
    ]
    return term_of(*rows, *more)


def test_hours_that_only_special_classes_use_are_closed_for_the_others():
    faiths = [f"Jumat,11:20-13:00,U{s},Agama,{s},Ktlk,5,K{s},R{s}" for s in range(1, 6)]
    term = busy_week(*faiths, "Senin,8:00-16:20,S1,Perancangan,7,A,20,Sari,Atas")
    assert open_starts(term, 0) == [
        "08:00",
        "08:50",
        "09:40",
        "10:30",
        "13:00",
        "13:50",
        "14:40",
        "15:30",
    ]
    assert open_starts(term, 4) == open_starts(term, 0)[:6]
    assert (broken(term), term.room["Atas"].type) == ([], "studio")
    assert "crosses_break" in broken(term, moved(term, "X0S1", "U2"))


def test_the_week_is_as_its_user_paints_it():
    term = term_of(*HALVES, closed="0-530")
    assert (open_starts(term, 0), open_starts(term, 1)) == (["08:00"], ["08:00", "08:50"])
    assert not any(period.inferred for period in term.periods)


def test_evening_and_weekend_groups_keep_to_their_hours_and_so_do_the_others():
    late = [
        f"{day},18:30-20:10,X{n}S1,Kuliah {n} 1,1,Malam,20,M1,R1" for n, day in enumerate(DAYS[:3])
    ]
    weekend = [
        f"Sabtu,{time},W{n},Kelas Sabtu {n},9,A,20,M2,R1"
        for n, time in enumerate(("8:00-9:40", "9:40-11:20"))
    ]
    mixed = [
        "Kamis,18:30-20:10,V1,Campur 1,8,A,20,M3,R2",
        "Sabtu,8:00-9:40,V2,Campur 2,8,A,20,M3,R2",
    ]
    term = busy_week(*late, *weekend, *mixed)
    shifts = {code: term.group[code].shift for code in ("Sipil-1A", "Sipil-1 Malam", "Sipil-9A")}
    assert shifts == {"Sipil-1A": "daytime", "Sipil-1 Malam": "evening", "Sipil-9A": "weekend"}
    assert term.offering["X5S1", "A"].groups == ("Sipil-1A",)
    assert broken(term) == []
    assert "unavailable" in broken(term, moved(term, "V1", "X0S1"))
    assert "wrong_shift" in broken(term, moved(term, "X5S2", "V1"))


def test_a_meeting_keeps_its_minutes_when_it_moves():
    term = busy_week("Senin,8:05-9:20,Y1,Seminar,9,A,20,Sari,R9")
    term = replace(term, availability=(Mark("lecturer", "S", 0, "unavailable"),))
    result = repair(term, own(term), BUDGET)
    seminar = result.timetable.placed["Y1", "A", 1]
    assert (result.report.ok, seminar.day != 0, seminar.end - seminar.start) == (True, True, 75)


def test_the_longest_days_are_the_daily_limits():
    term = busy_week(
        "Senin,8:00-9:40,Y1,Seminar,9,A,20,Sari,R9", "Senin,9:40-11:20,Y2,Etika,9,A,20,Sari,R9"
    )
    assert (term.limits("group_periods_per_day"), term.limits("group_run")) == ((8,), (4,))
    assert term.lecturer["S"].max_days == 1
    assert evaluate(term, own(term)).cost == 0


def test_the_same_file_again_changes_nothing_and_keeps_what_a_person_said():
    rows = sheet(
        *HALVES,
        *(row.replace("X1", "X9") for row in TOGETHER),
        "Senin,8:00-9:40,Y1,A,7,A,9,Ani; Tono,R5",
        "Senin,8:00-9:40,Y2,B,8,A,9,Ani; Budi,R6",
    )
    term = planned(rows).term
    assert term.links
    assert planned(rows, base=term).term == term
    measured = planned(grid("rooms", "code,capacity / Aula,200"), base=term).term
    assert "capacity" not in measured.room["Aula"].inferred
    assert planned(rows, base=measured).term.room["Aula"].capacity == 200


@pytest.mark.parametrize("seed", range(1, 6))
def test_no_seed_puts_a_lab_on_its_own_students_lecture(seed):
    term = replace(term_of(*HALVES), bookings=())
    lecture, *labs = solve(term, replace(BUDGET, seed=seed)).timetable.placements
    assert len(labs) == 2
    assert not any(map(lecture.overlaps, labs))


def test_a_class_without_a_semester_is_listed():
    plan = planned(
        sheet(
            "Senin,07.00-08.40,M1,Statika,1,A,30,Ani,R1",
            "Selasa,07.00-08.40,M2,Beton,,A,30,Budi,R1",
        )
    )
    assert [fault.row for fault in plan.warnings if "no semester" in str(fault.message)] == [4]


def test_shared_labels_are_one_however_they_are_spelled():
    groups = b"```csv\ncode,part_of,division\nTI,,\nTI-1,ti,Lab\nTI-2,TI,lab\n```\n"
    term = planned(*parse_grids("groups.csv", groups)).term
    assert list(term.group) == ["TI", "TI-1", "TI-2"]
    assert not term.group_tree.share_students("TI-1", "TI-2")
