from django.test import Client

from tests.timetabling.actions import link_in, send, text_of
from timetabling.accounts.models import Account

NEW = {"new_password1": "a long new secret", "new_password2": "a long new secret"}


def choose_password(path):
    client = Client()
    response = client.get(path)
    return client.post(response.url, NEW) if response.status_code == 302 else response


def test_a_reader_sees_but_cannot_change(logged_in, term):
    reader = logged_in("reader", can_edit=False)
    url = f"/manage/{term.pk}/data/rooms/{term.room_set.first().pk}/"
    assert reader.get(url).status_code == 200
    assert reader.post(url, {"code": "mine"}).status_code == 403
    assert reader.get(f"/manage/{term.pk}/preferences/links/").status_code == 403


def test_an_account_with_chosen_terms_knows_no_others(logged_in, term, make_term):
    editor = logged_in("editor", all_terms=False)
    other = make_term("Secret")
    editor.account.terms.add(term)
    assert [editor.get(wanted.get_absolute_url()).status_code for wanted in (term, other)] == [
        200,
        404,
    ]
    assert "Secret" not in text_of(editor.get("/manage/"))
    assert [editor.get(f"/manage/{page}/").status_code for page in ("accounts", "new")] == [
        403,
        403,
    ]


def test_a_new_account_chooses_its_password_through_a_link_that_works_once(admin):
    path = send(admin, "/manage/accounts/new/", username="Rina").context["link"]
    assert choose_password(path).url == "/manage/"
    assert (
        Client().post("/login/", {"username": "rina", "password": NEW["new_password1"]}).url
        == "/manage/"
    )
    assert "expired or was used" in text_of(choose_password(path))


def test_a_lost_password_comes_back_by_mail(logged_in, client, mail):
    account = logged_in("rina", email="rina@example.org").account
    account.set_password("forgotten")
    account.save()
    for address in ("rina@example.org", "nobody@example.org"):
        assert client.post("/password/lost/", {"email": address}).url == "/login/"
    (message,) = mail()
    choose_password(link_in(message))
    assert Account.objects.get().check_password(NEW["new_password1"])


def test_a_disabled_account_is_logged_out(admin, logged_in):
    other = logged_in("other")
    send(admin, f"/manage/accounts/{other.account.pk}/", is_active=False)
    assert other.get("/manage/").url.startswith("/login/")


def test_an_administrator_cannot_lock_themselves_out(admin):
    response = send(admin, f"/manage/accounts/{admin.account.pk}/", can_edit=False)
    assert list(response.context["form"].errors) == ["can_edit"]
