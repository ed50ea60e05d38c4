import datetime as dt
from dataclasses import replace

import pytest
from django.core.cache import caches
from django.test import Client
from django.utils import timezone, translation

from scheduler.term.rows import About
from tests.terms import small_term
from timetabling.accounts.models import Account
from timetabling.faculty.store import create_term
from timetabling.mail.tasks import send_letters


@pytest.fixture(autouse=True)
def _clean_slate():
    for cache in caches.all():
        cache.clear()
    translation.activate("en")


@pytest.fixture
def clock(monkeypatch):
    """Call it to set the time. It starts on a Wednesday, in the term's second week."""

    def set_to(text):
        monkeypatch.setattr(timezone, "now", lambda: dt.datetime.fromisoformat(text))

    set_to("2027-03-10T08:30+07:00")
    return set_to


@pytest.fixture
def make_term(db, clock):
    def make(name="Spring", zone="Asia/Jakarta", **sheets):
        about = About(name, "Faculty of Things", dt.date(2027, 3, 1), dt.date(2027, 4, 9), zone)
        return create_term(name, replace(small_term(**sheets), about=about))

    return make


@pytest.fixture
def term(make_term):
    return make_term()


@pytest.fixture
def logged_in(db, clock):
    def log_in(username, **rights):
        client = Client()
        client.account = Account.objects.create(username=username, **rights)
        client.force_login(client.account, "django.contrib.auth.backends.ModelBackend")
        return client

    return log_in


@pytest.fixture
def admin(logged_in):
    return logged_in("admin")


@pytest.fixture
def mail(settings, mailoutbox):
    """Call it for what has been mailed, once the worker's task has run on each letter."""
    settings.MAIL_IS_SET_UP = True

    def delivered():
        send_letters()
        return mailoutbox

    return delivered
