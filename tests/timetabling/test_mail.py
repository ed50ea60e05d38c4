"""The outbox, against a real SMTP server of the test's own."""

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.urls import reverse

from tests.servers import free_port
from tests.timetabling.actions import text_of
from timetabling.mail.letters import post
from timetabling.mail.models import Letter
from timetabling.mail.tasks import send_letters

pytestmark = pytest.mark.filterwarnings("ignore:.*login_data:DeprecationWarning")


class Mailbox:
    def __init__(self):
        self.logins, self.received, self.most, self.refusal = 0, [], 1000, "451 Slow down"

    def log_in(self, server, session, envelope, mechanism, given):
        self.logins += 1
        return AuthResult(success=given.password == b"right", handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address.startswith("gone"):
            return "550 No such user"
        if len(self.received) >= self.most:
            return self.refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.received += envelope.rcpt_tos
        return "250 OK"


@pytest.fixture
def mailbox(settings):
    box, port = Mailbox(), free_port()
    options = {
        "authenticator": box.log_in,
        "auth_require_tls": False,
        "auth_exclude_mechanism": ["LOGIN"],
    }
    controller = Controller(box, "127.0.0.1", port, **options)
    settings.MAIL_IS_SET_UP = True
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", port
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "jadwal", "right"
    controller.start()
    yield box
    controller.stop()


def write_to(term, *addresses):
    post(Letter(term=term, recipient=it, subject="Hello", body="Hello") for it in addresses)
    send_letters()


MANY = [f"s{n}@example.org" for n in range(30)]


@pytest.mark.parametrize("refusal", ["451 Slow down", "421 Come back later"])
def test_a_refusal_for_now_is_tried_again_later(admin, term, mailbox, clock, refusal):
    mailbox.most, mailbox.refusal = 10, refusal
    write_to(term, *MANY)
    assert mailbox.logins <= 2
    page = text_of(admin.get(f"/manage/{term.pk}/published/"))
    assert f"will be tried again: 20. The reason: {refusal}" in page
    mailbox.most = 1000
    send_letters()
    assert len(mailbox.received) == 10
    clock("2027-03-10T08:32+07:00")
    send_letters()
    assert (sorted(mailbox.received), Letter.objects.count()) == (sorted(MANY), 0)


def test_a_server_that_is_down_loses_no_letter(term, mailbox, settings, clock):
    port, settings.EMAIL_PORT = settings.EMAIL_PORT, free_port()
    write_to(term, *MANY)
    settings.EMAIL_PORT = port
    clock("2027-03-10T08:32+07:00")
    send_letters()
    assert (mailbox.received, mailbox.logins) == (MANY, 1)


def test_a_wrong_password_is_tried_once(admin, term, mailbox, settings):
    settings.EMAIL_HOST_PASSWORD = "wrong"
    write_to(term, *MANY)
    assert mailbox.logins == 1
    assert "could not be sent: 30. s0@example.org: 535" in text_of(
        admin.get(f"/manage/{term.pk}/published/")
    )
    settings.EMAIL_HOST_PASSWORD = "right"
    admin.post(reverse("resend-mail", args=[term.pk]))
    send_letters()
    assert mailbox.received == MANY


@pytest.mark.parametrize(
    "odd", ["budi", "budi@", "a@b@", '"@', "a@x.org, b@x.org", "a@[x", "gone@x.org"]
)
def test_a_bad_address_is_shown_and_holds_up_no_other(admin, term, mailbox, odd):
    write_to(term, odd, MANY[0])
    assert mailbox.received == MANY[:1]
    assert f"could not be sent: 1. {odd}: " in text_of(admin.get(f"/manage/{term.pk}/published/"))


def test_an_account_sees_and_handles_only_its_own_terms_letters(
    logged_in, term, make_term, mailbox
):
    other, clerk = make_term("Autumn"), logged_in("clerk", all_terms=False)
    clerk.account.terms.add(other)
    write_to(term, "gone1@x.org")
    write_to(None, "gone2@x.org")
    write_to(other, "gone3@x.org")
    assert "could not be sent: 1. gone3@x.org" in text_of(
        clerk.get(f"/manage/{other.pk}/published/")
    )
    clerk.post(reverse("resend-mail", args=[other.pk]), {"discard": ""})
    clerk.post(reverse("resend-mail", args=[other.pk]))
    assert Letter.objects.exclude(error="").count() == Letter.objects.count() == 2
