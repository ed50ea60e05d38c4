import re
import ssl
from contextlib import suppress
from datetime import timedelta
from email.utils import parseaddr
from smtplib import SMTPException, SMTPRecipientsRefused, SMTPServerDisconnected

from celery import shared_task
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import F, QuerySet
from django.utils import timezone

from scheduler.base.text import say
from timetabling.mail.models import Letter

# Stored in English, and translated when shown.
MALFORMED = say("This is not an email address.").template
CLOSING = 421  # SMTP: the server is ending the connection
TEMPORARY_FAILURES = range(400, 500)  # SMTP: try again later
LONGEST_PAUSE_MINUTES = 30
MOST_ATTEMPTS = 100  # about two days


def _reply(error: Exception) -> tuple[int, str]:
    """The server's code, or 0 if it gave none, and what to show."""
    if isinstance(error, SMTPRecipientsRefused):
        code, said = next(iter(error.recipients.values()))
    else:
        code = getattr(error, "smtp_code", 0)
        said = getattr(error, "smtp_error", b"")
    words = said.decode(errors="replace") if isinstance(said, bytes) else said
    return code, f"{code} {words}" if code else str(error) or type(error).__name__


def _is_cut_off(error: Exception) -> bool:
    if isinstance(error, SMTPException):
        code, _ = _reply(error)
        return isinstance(error, SMTPServerDisconnected) or code == CLOSING
    return isinstance(error, OSError) and not isinstance(error, ssl.SSLError)


def _put_back(letters: QuerySet[Letter], error: Exception) -> None:
    """To be tried again after a pause that grows, or for a person to look at."""
    code, reason = _reply(error)
    is_temporary = code in TEMPORARY_FAILURES or _is_cut_off(error)
    for attempts in sorted(set(letters.values_list("attempts", flat=True)), reverse=True):
        some = letters.filter(attempts=attempts)
        if is_temporary and attempts < MOST_ATTEMPTS:
            later = timezone.now() + timedelta(minutes=min(2**attempts, LONGEST_PAUSE_MINUTES))
            some.update(attempts=F("attempts") + 1, retry_at=later, delay=reason, claimed_at=None)
        else:
            some.update(error=reason)


def _claim_next() -> Letter | None:
    """So that two workers never both send it."""
    while letter := Letter.waiting().order_by("pk").first():
        if Letter.waiting().filter(pk=letter.pk).update(claimed_at=timezone.now()):
            return letter
    return None


def _send(letter: Letter, server: BaseEmailBackend) -> None:
    if not re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(letter.recipient)[1]):
        raise ValueError(MALFORMED)
    subject = " ".join(letter.subject.split())
    server.send_messages([EmailMessage(subject, letter.body, to=[letter.recipient])])


def _send_through(server: BaseEmailBackend) -> bool:
    """One login's worth. Returns whether another login is worth trying at once."""
    try:
        server.open()
    except Exception as error:
        _put_back(Letter.waiting(), error)
        return False
    has_sent = False
    while letter := _claim_next():
        try:
            _send(letter, server)
        except Exception as error:  # the email package has many for an odd address
            _put_back(Letter.objects.filter(pk=letter.pk), error)
            if _is_cut_off(error):
                if not has_sent:
                    _put_back(Letter.waiting(), error)
                return has_sent
        else:
            letter.delete()
            has_sent = True
    return False


@shared_task
def send_letters() -> None:
    """Empty the outbox."""
    goes_on = Letter.waiting().exists()
    while goes_on:
        server = get_connection()
        try:
            goes_on = _send_through(server)
        finally:
            with suppress(OSError):
                server.close()
