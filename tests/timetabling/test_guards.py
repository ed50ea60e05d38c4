"""One test for each guard that no journey would miss."""

import logging

import pytest
from django.urls import reverse

from scheduler import InputError, Settings
from tests.timetabling.actions import (
    WEEK,
    opened_form,
    publish,
    send,
    store_timetable,
    text_of,
    token_client,
)
from timetabling.api.models import Token
from timetabling.faculty.models import Term
from timetabling.faculty.store import changing
from timetabling.hosting.protection import WithoutSecrets
from timetabling.planning import runs
from timetabling.publishing import access
from timetabling.publishing.student_links import addresses

ALGEBRA = {"course": "X", "class_name": "A", "meeting": 1}


@pytest.fixture
def term(make_term):
    return make_term(students="code,name / 27,Ayu")


@pytest.fixture
def own(make_term, term):
    """Another term than `term`, and the clerk's only one."""
    return make_term("Autumn")


@pytest.fixture
def clerk(logged_in, own):
    client = logged_in("clerk", all_terms=False)
    client.account.terms.add(own)
    return client


@pytest.fixture
def reader(logged_in):
    return logged_in("reader", can_edit=False)


def changes_of(term):
    return f"/manage/{term.pk}/published/changes/"


# Tokens


def test_a_disabled_accounts_token_is_refused(admin):
    api = token_client(admin.account, is_read_only=True)
    assert api.get("/api/v1/terms/").status_code == 200
    admin.account.is_active = False
    admin.account.save()
    assert api.get("/api/v1/terms/").status_code == 401


def test_a_read_only_accounts_token_cannot_write(reader, term):
    api = token_client(reader.account, is_read_only=False)
    assert (
        api.post(
            f"/api/v1/terms/{term.pk}/rooms/", [{"code": "R9"}], "application/json"
        ).status_code
        == 403
    )


def test_only_an_administrators_token_makes_or_deletes_terms(clerk, own):
    api = token_client(clerk.account, is_read_only=False)
    assert api.post("/api/v1/terms/", {"name": "More"}, "application/json").status_code == 403
    assert api.delete(f"/api/v1/terms/{own.pk}/").status_code == 403


def test_an_account_neither_sees_nor_revokes_anothers_token(admin, clerk):
    token_client(admin.account, is_read_only=True)
    assert not clerk.get(reverse("tokens")).context["tokens"]
    clerk.post(reverse("tokens"), {"revoke": Token.objects.get().pk})
    assert Token.objects.exists()


@pytest.mark.parametrize("visitor", ["anyone", "staff of another term"])
def test_the_published_api_asks_for_the_access_code(admin, client, clerk, term, visitor):
    publish(admin, term)
    send(admin, f"/manage/{term.pk}/published/", access_code="open sesame")
    api = client if visitor == "anyone" else token_client(clerk.account, is_read_only=True)
    assert api.get("/api/v1/published/spring/").status_code == 403
    assert (
        token_client(admin.account, is_read_only=True).get("/api/v1/published/spring/").status_code
        == 200
    )


# Who may see what


@pytest.mark.parametrize("page", ["published/students/?download", "preferences/links/"])
def test_read_only_staff_get_nobodys_link(reader, term, page):
    assert reader.get(f"/manage/{term.pk}/{page}").status_code == 403


def test_only_administrators_read_the_whole_history(clerk):
    assert clerk.get(reverse("all-history")).status_code == 403


def test_a_terms_history_is_its_own(clerk, own):
    page = text_of(clerk.get(reverse("history", args=[own.pk])))
    assert ("Created the term Autumn" in page, "Spring" in page) == (True, False)


def test_only_administrators_make_password_links(admin, clerk):
    assert clerk.post(reverse("password-link", args=[admin.account.pk])).status_code == 403


def test_an_upload_is_its_owners(admin, logged_in, term):
    page = admin.post(f"/manage/{term.pk}/upload/", {"pasted": "code\nR9"}).url
    assert logged_in("another").get(page).status_code == 404


def test_an_upload_goes_no_further_once_its_owner_has_lost_the_term(clerk, own):
    page = clerk.post(f"/manage/{own.pk}/upload/", {"pasted": "code\nR9"}).url
    clerk.account.terms.clear()
    assert clerk.post(page, {"import": ""}).status_code == 403


def test_a_personal_page_is_not_kept_by_browsers_or_proxies(admin, client, term):
    publish(admin, term)
    assert "no-store" in client.get(addresses(term.student_set.all(), "")[0][3])["Cache-Control"]


def test_personal_links_stay_out_of_the_log():
    record = logging.makeLogRecord(
        {"msg": "/l/0123456789abcdef/ /s/0123456789abcdef/ x.ics?key=0123456789ab"}
    )
    assert WithoutSecrets().format(record) == "/l/…/ /s/…/ x.ics?key=…"


# A row of one term, at another term's address


def test_a_rows_page_belongs_to_its_term(clerk, own, term):
    assert clerk.get(f"/manage/{own.pk}/data/rooms/{term.room_set.first().pk}/").status_code == 404


def test_a_lecturers_link_belongs_to_its_term(clerk, own, term):
    assert (
        clerk.post(reverse("change-link", args=[own.pk, term.lecturer_set.first().pk])).status_code
        == 404
    )


def test_a_students_link_belongs_to_its_term(clerk, own, term):
    before = addresses(term.student_set.all(), "")
    clerk.post(f"/manage/{own.pk}/published/students/", {"replace": term.student_set.get().pk})
    assert addresses(term.student_set.all(), "") == before


def test_a_cancellation_belongs_to_its_term(admin, clerk, own, term):
    publish(admin, term)
    admin.post(f"{changes_of(term)}add/", ALGEBRA | {"date": "2027-03-15"})
    assert clerk.post(f"{changes_of(own)}{term.oneoff_set.get().pk}/undo/").status_code == 404


def test_a_scenario_belongs_to_its_term(clerk, own, term):
    scenario = term.scenario_set.create(name="Theirs")
    assert clerk.post(reverse("adopt-scenario", args=[own.pk, scenario.pk])).status_code == 404


def test_an_export_belongs_to_its_term(clerk, own, term):
    export = term.export_set.create(source="term", number=0, suffix="xlsx", status="done")
    assert clerk.get(reverse("export", args=[own.pk, export.pk]), {"file": ""}).status_code == 404


# Too many tries


def test_guessing_an_access_code_is_cut_short(admin, client, term, monkeypatch):
    monkeypatch.setattr(access.WRONG_CODES, "most", 2)
    publish(admin, term)
    send(admin, f"/manage/{term.pk}/published/", access_code="right")
    tries = [client.post("/t/spring/", {"code": it}).status_code for it in ("a", "b", "right")]
    assert tries == [403, 403, 429]


def test_asking_for_lost_passwords_is_cut_short(client, db, mail):
    tries = [
        client.post(reverse("lost-password"), {"email": "a@example.org"}).status_code
        for _ in range(11)
    ]
    assert tries == [302] * 10 + [429]


def test_waiting_runs_are_limited(term, monkeypatch):
    monkeypatch.setattr(runs, "MOST_WAITING", 1)
    runs.start_run(term, Settings())
    with pytest.raises(InputError, match="1 runs waiting at most"):
        runs.start_run(term, Settings())


# Publishing


def test_a_complete_timetable_with_a_clash_needs_the_tick(admin, term):
    clashing = store_timetable(term, WEEK.replace("Tue,09:00,R2", "Mon,08:00,R1"))
    assert "Tick this to publish" in text_of(send(admin, f"{clashing.get_absolute_url()}publish/"))
    assert not term.version_set.exists()


def test_publishing_notices_data_that_changed_since_the_page_opened(admin, term):
    url = f"{store_timetable(term).get_absolute_url()}publish/"
    seen = opened_form(admin, url)
    with changing(term):
        term.course_set.filter(code="X").update(name="Astrology")
    assert "Something changed while this page was open" in text_of(admin.post(url, seen))
    assert not term.version_set.exists()


def test_publishing_needs_the_terms_dates(admin, term):
    with changing(term):
        Term.objects.update(last_day=None)
    assert "need the term's first day" in text_of(
        send(admin, f"{store_timetable(term).get_absolute_url()}publish/")
    )
    assert not term.version_set.exists()


def test_a_version_cannot_start_after_the_term(admin, term):
    publish(admin, term)
    url = f"{store_timetable(term).get_absolute_url()}publish/"
    assert "after the term's last day" in text_of(send(admin, url, valid_from="2027-04-12"))


@pytest.mark.parametrize("owner", ["lecturer,L1", "group,G1", "course,X"])
def test_a_make_up_keeps_out_of_unavailable_times(admin, make_term, owner):
    publish(
        admin,
        term := make_term(
            availability=f"kind,code,day,start,end,level / {owner},Tue,13:00,14:00,unavailable"
        ),
    )
    for start in ("13:00", "14:00"):
        admin.post(
            f"{changes_of(term)}add/",
            ALGEBRA | {"date": "2027-03-16", "start": start, "room": "R1"},
        )
    assert [it.start for it in term.oneoff_set.all()] == [14 * 60]


def test_only_a_meeting_that_is_held_can_be_cancelled(admin, term):
    publish(admin, term)
    admin.post(f"{changes_of(term)}add/", ALGEBRA | {"date": "2027-03-16"})
    assert not term.oneoff_set.exists()


def test_a_cancellation_stays_while_another_meeting_has_its_room(admin, term):
    publish(admin, term)
    admin.post(f"{changes_of(term)}add/", ALGEBRA | {"date": "2027-03-15"})
    admin.post(
        f"{changes_of(term)}add/",
        ALGEBRA | {"course": "Y", "date": "2027-03-15", "start": "08:00", "room": "R1"},
    )
    admin.post(f"{changes_of(term)}{term.oneoff_set.get(start=None).pk}/undo/")
    assert [it.is_undone for it in term.oneoff_set.all()] == [False, False]
