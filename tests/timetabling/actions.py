"""Things that tests do as a user would."""

import html
import re

import vobject
from django.test import Client
from django.utils.html import strip_tags

from tests.terms import timetable_of
from timetabling.api.models import Token
from timetabling.faculty.store import current_data
from timetabling.planning.drafts import store_draft

WEEK = "X,A,1,Mon,08:00,R1 / Y,A,1,Tue,09:00,R2 / Z,A,1,Wed,10:00,R3"


def text_of(response):
    return " ".join(
        html.unescape(strip_tags(response.content.decode().replace("><", "> <"))).split()
    )


def opened_form(client, url, **changes):
    """What a browser would send from the page's form, with some fields changed."""
    form = client.get(url).context["form"]
    values = {field.name: field.value() for field in form}
    return {
        name: value
        for name, value in (values | changes).items()
        if value is not None and value is not False
    }


def send(client, url, **changes):
    return client.post(url, opened_form(client, url, **changes))


def store_timetable(term, text=WEEK):
    term.refresh_from_db()
    return store_draft(term, timetable_of(current_data(term), text))


def publish(client, term, text=WEEK, **fields):
    response = send(client, f"{store_timetable(term, text).get_absolute_url()}publish/", **fields)
    assert response.status_code == 302, text_of(response)


def link_in(message):
    return re.search(r"http://testserver(\S+)", message.body)[1]


def events(client, url="/t/spring/ics/group/G1.ics"):
    """A feed, read by another library than the one that wrote it."""
    return vobject.readOne(client.get(url).content.decode()).contents.get("vevent", [])


def token_client(account, *, is_read_only):
    secret = Token(account=account, name="test", is_read_only=is_read_only).issue()
    return Client(headers={"Authorization": f"Bearer {secret}"})
