"""What students and their calendar apps are told as a term is changed, withdrawn and shown."""

import datetime as dt

import pytest
import vobject

import scheduler
from tests.terms import EXAM_SHEETS
from tests.timetabling.actions import WEEK, events, publish, send, text_of
from timetabling.faculty.store import changing, current_data
from timetabling.planning.drafts import store_draft
from timetabling.preferences.models import LecturerLink
from timetabling.publishing.student_links import addresses

FEED = "/t/spring/ics/group/G1.ics"


@pytest.fixture
def term(make_term, admin):
    made = make_term(**EXAM_SHEETS)
    publish(admin, made, f"{WEEK} / W,A,1,Mon,10:00,R3")
    return made


def link_of(term, code):
    return addresses(term.student_set.filter(code=code), "")[0][3]


def test_publishing_exams_leaves_withdrawn_lectures_withdrawn(admin, client, term):
    def kinds():
        return {it.summary.value for it in events(client)}

    admin.post(f"/manage/{term.pk}/published/shown/")
    exams = scheduler.solve_exams(
        current_data(term), scheduler.Settings(method="malkawi")
    ).timetable
    assert send(admin, f"{store_draft(term, exams).get_absolute_url()}publish/").status_code == 302
    assert kinds() == {"Exam: Algebra A"}
    assert "lectures is withdrawn for now" in text_of(client.get(link_of(term, "1")))
    assert "Still withdrawn: Lectures" in text_of(admin.get(f"/manage/{term.pk}/published/"))
    admin.post(f"/manage/{term.pk}/published/shown/", {"show": ""})
    assert kinds() == {"Exam: Algebra A", "Algebra A"}


def test_a_student_of_a_withdrawn_term_is_told_to_keep_the_link(admin, client, term):
    admin.post(f"/manage/{term.pk}/published/shown/")
    page = text_of(client.get(link_of(term, "1")))
    assert "The timetable is withdrawn for now. Keep this link" in page
    assert "Algebra" not in page
    assert client.get(f"{link_of(term, '1')}timetable.ics").status_code == 404


def test_a_student_who_enrolled_after_publishing_is_told_so_and_can_pick(client, term):
    with changing(term):
        student = term.student_set.create(code="9")
    assert "You had no classes when this timetable was published" in text_of(
        client.get(link_of(term, "9"))
    )
    with changing(term):
        term.enrolment_set.create(student=student, offering=term.offering_set.get(course__code="Y"))
    page = client.get(link_of(term, "9"))
    assert "You were enrolled in Biology A after" in text_of(page)
    assert "Biology A 09:00–10:00" in text_of(client.get(f"/t/spring/my/{page.context['picking']}"))
    assert "this timetable was published" not in text_of(client.get(link_of(term, "1")))


def test_an_empty_feed_still_holds_a_component(client, term):
    calendar = vobject.readOne(client.get("/t/spring/my.ics").content.decode(), validate=True)
    assert [it.name for it in calendar.components()] == ["VTIMEZONE"]


def test_a_cancellation_and_its_undoing_each_have_their_own_dtstamp(admin, client, term, clock):
    def stamps():
        return [it.dtstamp.value.astimezone(dt.UTC).day for it in events(client)]

    term.version_set.update(published_at=dt.datetime(2027, 3, 10, 1, tzinfo=dt.UTC))
    clock("2027-03-11T12:00+07:00")
    url = f"/manage/{term.pk}/published/changes/"
    admin.post(f"{url}add/", {"course": "X", "class_name": "A", "meeting": 1, "date": "2027-03-15"})
    assert stamps() == [10, 10, 11, 10, 10, 10]
    clock("2027-03-12T12:00+07:00")
    admin.post(f"{url}{term.oneoff_set.get().pk}/undo/")
    assert stamps() == [10, 10, 12, 10, 10, 10]


def test_an_unchanged_feed_is_not_sent_again(admin, client, term):
    lecturer = LecturerLink.objects.get(lecturer__code="L1").get_absolute_url()
    feeds = [
        FEED,
        "/t/spring/my.ics?c=X;A",
        f"{link_of(term, '1')}timetable.ics",
        f"{lecturer}timetable.ics",
    ]
    known = {url: {"If-None-Match": client.get(url)["ETag"]} for url in feeds}
    assert {client.get(url, headers=headers).status_code for url, headers in known.items()} == {304}
    cancelled = {"course": "X", "class_name": "A", "meeting": 1, "date": "2027-03-15"}
    admin.post(f"/manage/{term.pk}/published/changes/add/", cancelled)
    assert {client.get(url, headers=headers).status_code for url, headers in known.items()} == {200}
