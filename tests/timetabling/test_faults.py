"""What people are told when a request or the machine is at fault."""

import shutil
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone

from tests.timetabling.actions import publish, text_of
from timetabling.hosting.models import Worker


@pytest.mark.parametrize("url", ["/s/a%00b/", "/l/a%00b/", "/l/a%00b/timetable.ics"])
def test_a_nul_in_a_link_is_a_wrong_link(client, db, url):
    response = client.get(url)
    assert (response.status_code, "This link does not work" in text_of(response)) == (404, True)


def test_a_nul_in_a_search_finds_nothing(admin, term):
    publish(admin, term)
    for url in (
        f"/manage/{term.pk}/data/rooms/?q=%00",
        f"/manage/{term.pk}/data/rooms/?type=%00",
        "/t/spring/?q=%00",
    ):
        assert admin.get(url).status_code == 200


def test_too_many_files_say_how_many_may_be_sent(admin):
    files = [SimpleUploadedFile(f"{n}.csv", b"code\nR\n") for n in range(101)]
    response = admin.post("/manage/upload/", {"files": files})
    assert (response.status_code, "Send 100 files at most" in text_of(response)) == (400, True)


def test_an_unknown_host_names_the_setting(client, db):
    assert "JADWAL_URL" in text_of(client.get("/", headers={"Host": "office-pc"}))


def test_a_full_disk_is_unhealthy(client, db, monkeypatch):
    Worker.objects.create(name="one", seen_at=timezone.now())
    assert client.get("/healthz").status_code == 200
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=4096))
    response = client.get("/healthz")
    assert (response.status_code, response.json()["disk"]) == (503, False)


@pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite can be told that it is full")
def test_a_full_disk_is_said_to_be_so(transactional_db, admin, term):
    admin.raise_request_exception = False
    connection.cursor().execute("PRAGMA max_page_count = 1")
    try:
        response = admin.post(f"/manage/{term.pk}/upload/", {"pasted": "code\n" + "R1\n" * 10**6})
    finally:
        connection.cursor().execute("PRAGMA max_page_count = 1000000000")
    assert (response.status_code, "The disk is full" in text_of(response)) == (507, True)
    assert not term.upload_set.exists()
