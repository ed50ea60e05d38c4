import pytest
from django.test import Client

from scheduler.term.rows import Expertise, Mark
from tests.timetabling.actions import link_in, opened_form, send, text_of
from timetabling.faculty.store import load_term
from timetabling.preferences.models import LecturerLink

LECTURERS = (
    "code,name,email / L1,Dr. Sari,sari@example.org / L2,Dr. Budi,budi@example.org / L3,Dr. Tono"
)
PERIODS = [f"at_{day}_{hour * 60}" for day in range(3) for hour in (8, 9, 10, 11, 13, 14)]


def open_round(admin, term, **fields):
    send(admin, f"/manage/{term.pk}/preferences/", deadline="2027-03-12", **fields)
    links = LecturerLink.objects.filter(lecturer__term=term)
    return {link.lecturer.code: f"{link.get_absolute_url()}preferences/" for link in links}


@pytest.fixture
def term(make_term):
    return make_term(
        lecturers=LECTURERS, availability="kind,code,day,level / lecturer,L2,Wed,avoid"
    )


def test_an_answer_is_saved_confirmed_and_counted(admin, client, term):
    url = open_round(admin, term)["L1"]
    course = term.course_set.get(code="Y")
    answer = {"at_0_480": "unavailable", "at_0_540": "unavailable", "at_1_780": "preferred"}
    saved = send(
        client, url, **answer, offers=[f"{course.pk}:5"], max_days=2, note="Mornings are hard"
    )
    assert "Periods preferred: 1, to avoid: 0, unavailable: 2. Courses: 1." in text_of(
        client.get(saved.url)
    )
    data = load_term(term)
    assert data.availability[1:] == (
        Mark("lecturer", "L1", 0, "unavailable", 480, 600),
        Mark("lecturer", "L1", 1, "preferred", 780, 840),
    )
    assert (data.expertise, data.lecturer["L1"].max_days) == ((Expertise("L1", "Y", 5),), 2)
    assert admin.get(f"/manage/{term.pk}/preferences/").context["answered"] == 1
    first_row = admin.get(f"/manage/{term.pk}/preferences/heat-map/").context["rows"][0][1]
    assert [cell["glad"] for cell in first_row] == [2, 3, 2]


def test_a_link_neither_reads_nor_changes_anothers_data(admin, client, term, make_term):
    url = open_round(admin, term)["L1"]
    foreign = make_term("Other").course_set.first()
    other = term.lecturer_set.get(code="L2")
    page = client.get(url).content.decode()
    assert "Budi" not in page
    assert 'value="avoid" id' not in page
    before = load_term(term)
    forged = {
        "lecturer": other.pk,
        "id": other.pk,
        "code": "L2",
        "max_credits": 0,
        "on_leave": "on",
        "offers": [f"{foreign.pk}:5"],
    }
    assert send(client, url, **forged).status_code == 302
    assert load_term(term) == before
    assert client.get(f"/manage/{term.pk}/data/lecturers/{other.pk}/availability/").url.startswith(
        "/login/"
    )


def test_wrong_revoked_and_expired_links_look_alike_and_reveal_nothing(admin, client, term, clock):
    urls = open_round(admin, term)
    admin.post(
        f"/manage/{term.pk}/preferences/links/{term.lecturer_set.get(code='L1').pk}/",
        {"revoke": ""},
    )
    pages = [client.get("/l/wrong/preferences/"), client.get(urls["L1"]), client.get("/l/None/")]
    assert client.get(urls["L2"]).status_code == 200
    clock("2027-05-10T00:01+07:00")
    pages.append(client.get(urls["L2"]))
    assert {(page.status_code, text_of(page)) for page in pages} == {(404, text_of(pages[0]))}
    assert "This link does not work" in text_of(pages[0])


def test_an_answer_can_change_until_the_deadline_ends_in_the_terms_zone(admin, client, term, clock):
    url = open_round(admin, term)["L1"]
    clock("2027-03-12T23:59+07:00")
    assert send(client, url, note="in time").status_code == 302
    clock("2027-03-12T17:01+00:00")
    assert send(client, url, note="late").status_code == 403
    assert load_term(term).lecturer["L1"].note == "in time"


def test_the_cap_on_unavailable_times_holds(admin, client, term):
    url = open_round(admin, term, most_unavailable=50)["L1"]
    assert "the faculty allows 9" in text_of(
        send(client, url, **dict.fromkeys(PERIODS[:10], "unavailable"))
    )
    assert send(client, url, **dict.fromkeys(PERIODS[:9], "unavailable")).status_code == 302


def test_a_lecturer_who_leaves_too_little_room_is_warned(admin, client, term):
    saved = send(client, open_round(admin, term)["L1"], **dict.fromkeys(PERIODS[1:], "unavailable"))
    assert "Your answer leaves very little room" in text_of(client.get(saved.url))


def test_the_form_starts_from_last_terms_answer(admin, client, term, make_term):
    later = make_term("Autumn", lecturers=LECTURERS)
    url = open_round(admin, later)["L2"]
    assert "starts from your answer for Spring" in text_of(client.get(url))
    assert load_term(later).availability == ()
    send(client, url)
    assert load_term(later).availability == (Mark("lecturer", "L2", 2, "avoid"),)


def test_a_lecturer_is_told_when_the_office_answered_meanwhile(admin, client, term):
    url = open_round(admin, term)["L1"]
    own = opened_form(client, url, at_0_480="avoid")
    send(
        admin,
        f"/manage/{term.pk}/data/lecturers/{term.lecturer_set.get(code='L1').pk}/availability/",
        at_1_480="unavailable",
    )
    told = client.post(url, own)
    assert "Someone else changed this" in text_of(told)
    assert [told.context["form"][name].value() for name in ("at_0_480", "at_1_480")] == [
        "avoid",
        "unavailable",
    ]


def test_links_are_mailed_and_only_the_rest_are_reminded(admin, term, mail):
    open_round(admin, term)
    assert [message.to for message in mail()] == [["sari@example.org"], ["budi@example.org"]]
    send(Client(), link_in(mail()[0]) + "preferences/")
    admin.post(f"/manage/{term.pk}/preferences/remind/")
    assert [(m.to, m.subject) for m in mail()[2:]] == [
        (["budi@example.org"], "Reminder: your teaching times for Spring")
    ]


def test_a_room_has_a_paintable_week_too(admin, term):
    send(
        admin,
        f"/manage/{term.pk}/data/rooms/{term.room_set.get(code='R2').pk}/availability/",
        **dict.fromkeys(PERIODS[:6], "unavailable"),
    )
    assert load_term(term).availability[-1] == Mark("room", "R2", 0, "unavailable")
