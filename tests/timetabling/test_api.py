import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.timetabling.actions import text_of, token_client
from timetabling.api.models import Token
from timetabling.faculty.models import Room
from timetabling.planning import worker
from timetabling.planning.models import Run


@pytest.fixture
def api(admin):
    return token_client(admin.account, is_read_only=False)


def post(api, term, path, data=None):
    return api.post(f"/api/v1/terms/{term.pk}/{path}", data or {}, "application/json")


def get(api, term, path):
    return api.get(f"/api/v1/terms/{term.pk}/{path}").json()


def test_an_upsert_goes_by_code_and_keeps_what_it_leaves_out(api, term):
    assert (
        post(api, term, "rooms/", [{"code": "R1", "capacity": 50}, {"code": "R9"}]).status_code
        == 200
    )
    (room,) = get(api, term, "rooms/?code=R1")["results"]
    assert (room["capacity"], room["building"]) == (50, "North")
    page = get(api, term, "rooms/?page_size=2&page=3")
    assert (page["count"], [it["code"] for it in page["results"]]) == (5, ["R9"])


def test_one_bad_row_saves_none_and_is_pointed_at(api, term):
    rows = [{"course": "X", "class": "B"}, {"course": "NOPE", "class": "A"}]
    (error,) = post(api, term, "classes/", rows).json()["errors"]
    assert (error["row"], error["column"], term.offering_set.count()) == (2, "course", 3)


def test_from_import_through_a_run_to_the_public(transactional_db, api, admin, term, client):
    api.post(
        f"/api/v1/terms/{term.pk}/import/",
        {"files": SimpleUploadedFile("rooms.csv", b"code\nAula\n")},
    )
    assert Room.objects.filter(code="Aula").exists()
    assert post(api, term, "runs/", {"seconds": 1}).json()["status"] == "queued"
    post(api, term, "runs/explain/")
    for run in Run.objects.all():
        worker.execute(run.pk)
    assert get(api, term, "runs/1/")["timetable"] == 1
    assert get(api, term, "runs/2/")["explanation"]["possible"] is True
    assert len(get(api, term, "timetables/1/")["rows"]) == 3
    assert post(api, term, "timetables/1/publish/").status_code == 201
    meetings = client.get("/api/v1/published/spring/?first_day=2027-03-15&group=G1").json()[
        "results"
    ]
    assert [it["course"] for it in meetings] == ["X"]
    assert "admin (test) Published version 1." in text_of(admin.get(f"/manage/{term.pk}/history/"))


def test_a_token_is_shown_once_stored_hashed_and_revoked(admin, client):
    page = text_of(admin.post("/manage/tokens/", {"name": "records"}))
    secret = next(word for word in page.split() if word.startswith("jadwal_"))
    assert secret not in str(list(Token.objects.values())) + text_of(admin.get("/manage/tokens/"))
    headers = {"Authorization": f"Bearer {secret}"}
    assert client.get("/api/v1/terms/", headers=headers).status_code == 200
    admin.post("/manage/tokens/", {"revoke": Token.objects.get().pk})
    assert client.get("/api/v1/terms/", headers=headers).status_code == 401


def test_a_token_sees_only_its_accounts_terms(logged_in, term):
    api = token_client(logged_in("other", all_terms=False).account, is_read_only=False)
    assert api.get("/api/v1/terms/").json()["count"] == 0
    assert post(api, term, "rooms/", [{"code": "R9"}]).status_code == 404
