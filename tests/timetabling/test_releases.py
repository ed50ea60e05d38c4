"""The guards of `releases.publish`, called without a form, and the UIDs that calendars hold."""

import datetime as dt
from uuid import uuid5

import pytest

import scheduler
from scheduler.term.rows import MeetingKey
from tests.terms import EXAM_SHEETS
from tests.timetabling.actions import WEEK, events, store_timetable, token_client
from timetabling.faculty.models import Term
from timetabling.faculty.store import changing
from timetabling.planning.drafts import store_draft
from timetabling.publishing import one_offs
from timetabling.publishing.candidates import Candidate, Decision, Refusal
from timetabling.publishing.releases import publish

TUESDAY = dt.date(2027, 3, 16)
INCOMPLETE = "X,A,1,Mon,08:00,R1"
UNCONFIRMED = ("confirmed", "Tick this to publish it as it is.")
STALE = ("seen", "Something changed while this page was open. Check it again, then publish.")


def candidate_of(term, text=WEEK):
    return Candidate.of_timetable(store_timetable(term, text))


def refusal_of(candidate, **decision):
    versions = candidate.term.version_set.count()
    with pytest.raises(Refusal) as raised:
        publish(candidate, Decision(**decision), "")
    assert candidate.term.version_set.count() == versions
    return [(fault.column, str(fault.message)) for fault in raised.value.faults]


def test_a_term_without_dates_is_refused(term):
    with changing(term):
        Term.objects.filter(pk=term.pk).update(last_day=None)
    assert refusal_of(candidate_of(term)) == [
        ("", "Pages and calendars need the term's first day, last day and time zone.")
    ]


@pytest.mark.parametrize(
    ("refused", "allowed", "sentence"),
    [
        (dt.date(2027, 3, 9), dt.date(2027, 3, 10), "This day has passed."),
        (dt.date(2027, 4, 10), dt.date(2027, 4, 9), "This is after the term's last day."),
    ],
)
def test_a_start_outside_the_rest_of_the_term_is_refused(term, refused, allowed, sentence):
    publish(candidate_of(term), Decision(), "")
    assert refusal_of(candidate_of(term), valid_from=refused) == [("valid_from", sentence)]
    assert publish(candidate_of(term), Decision(allowed), "").valid_from == allowed


@pytest.mark.parametrize("text", [INCOMPLETE, WEEK.replace("Tue,09:00,R2", "Mon,08:00,R1")])
def test_an_incomplete_or_clashing_timetable_is_refused_until_confirmed(term, text):
    candidate = candidate_of(term, text)
    assert refusal_of(candidate) == [UNCONFIRMED]
    assert publish(candidate, Decision(confirmed=True), "").number == 1


def test_a_timetable_in_the_way_of_a_make_up_is_refused_until_confirmed(term):
    publish(candidate_of(term), Decision(), "")
    one_offs.make_up(term, MeetingKey("X", "A", 1), TUESDAY, 480, "R1", "", "")
    candidate = candidate_of(term, WEEK.replace("Tue,09:00,R2", "Tue,08:00,R1"))
    assert candidate.draft.report.ok
    assert refusal_of(candidate) == [UNCONFIRMED]
    assert publish(candidate, Decision(confirmed=True), "").number == 2


def test_a_version_published_since_the_candidate_was_read_is_noticed(term):
    candidate = candidate_of(term)
    seen = candidate.fingerprint
    publish(candidate_of(term), Decision(), "")
    assert refusal_of(candidate, seen=seen) == [STALE]


def test_data_changed_since_the_candidate_was_read_is_noticed(term):
    candidate = candidate_of(term)
    seen = candidate.fingerprint
    with changing(Term.objects.get(pk=term.pk)):
        term.course_set.update(name="Other")
    assert refusal_of(candidate, seen=seen) == [STALE]


def test_the_api_names_every_fault_by_its_field(admin, term):
    publish(candidate_of(term), Decision(), "")
    number = store_timetable(term, INCOMPLETE).number
    response = token_client(admin.account, is_read_only=False).post(
        f"/api/v1/terms/{term.pk}/timetables/{number}/publish/",
        {"valid_from": "2027-03-09"},
        content_type="application/json",
    )
    assert response.status_code == 400
    assert response.json() == {
        "valid_from": ["This day has passed."],
        "confirmed": ["Tick this to publish it as it is."],
    }


def uids(client, group="G1"):
    return {event.uid.value for event in events(client, f"/t/spring/ics/group/{group}.ics")}


def test_a_lectures_uid_never_changes(client, term):
    publish(candidate_of(term), Decision(), "")
    uid = uuid5(term.publication.uid, "(('X', 'A', 1), '2027-03-15')")
    assert f"{uid}@jadwal" in uids(client)


def test_an_exams_uid_never_changes(client, make_term):
    term = make_term(**EXAM_SHEETS)
    sitting = scheduler.Sitting("X", "A", dt.date(2027, 4, 7), 480, 570, "R1", 1)
    stored = store_draft(term, scheduler.ExamTimetable("", (sitting,)))
    publish(Candidate.of_timetable(stored), Decision(confirmed=True), "")
    uid = uuid5(term.publication.uid, "('', ('X', 'A'))")
    assert uids(client) == {f"{uid}@jadwal"}


def test_a_joint_make_ups_uids_never_change(client, make_term):
    classes = "course,class,groups,lecturers,joint / X,A,G1,L1,J / Y,A,G2,L1,J / Z,A,G3,L3"
    term = make_term(classes=classes)
    publish(candidate_of(term, WEEK.replace("Tue,09:00,R2", "Mon,08:00,R1")), Decision(), "")
    one_offs.make_up(term, MeetingKey("Y", "A", 1), TUESDAY, 480, "R1", "", "")
    own = term.oneoff_set.get().uid
    joint = uuid5(own, "('X', 'A', 1)")
    assert f"{own}@jadwal" in uids(client, "G2")
    assert f"{joint}@jadwal" in uids(client, "G1")
