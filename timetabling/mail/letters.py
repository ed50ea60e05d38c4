from collections.abc import Iterable
from typing import Protocol

from django.conf import settings
from django.db import transaction
from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext

from timetabling.celery import send
from timetabling.mail.models import Letter

MOST_LISTED = 10


class Viewer(Protocol):
    """An account. Accounts and terms are in layers above this one, so it cannot import them."""

    @property
    def is_administrator(self) -> bool: ...


def send_waiting() -> None:
    """Wake the worker, if there is anything to send."""
    if settings.MAIL_IS_SET_UP and Letter.waiting().exists():
        send("mail.tasks.send_letters", "mail")


def post(letters: Iterable[Letter]) -> int:
    """Put the letters that have an address in the outbox, and count them."""
    if not settings.MAIL_IS_SET_UP:
        return 0
    stored = Letter.objects.bulk_create(
        (letter for letter in letters if letter.recipient), batch_size=1000
    )
    transaction.on_commit(send_waiting)
    return len(stored)


def _letters_of(term: Model, account: Viewer) -> QuerySet[Letter]:
    """Those of no term are for administrators to see."""
    own = Q(term=term) | Q(term=None) if account.is_administrator else Q(term=term)
    return Letter.objects.filter(own).order_by("pk")


def retry_failed(term: Model, account: Viewer) -> None:
    """Send failed and delayed letters again at once."""
    letters = _letters_of(term, account)
    letters.exclude(error="").update(error="", claimed_at=None, attempts=0, delay="")
    letters.update(retry_at=None)
    send_waiting()


def discard_failed(term: Model, account: Viewer) -> None:
    _letters_of(term, account).exclude(error="").delete()


def failures(term: Model, account: Viewer) -> dict[str, object]:
    """What a page needs to say that some email did not go out."""
    letters = _letters_of(term, account)
    failed = letters.exclude(error="")
    delayed = letters.filter(error="").exclude(delay="")
    counts = {"count": failed.count(), "delayed": delayed.count()}
    return counts | {
        "any": any(counts.values()),
        "examples": [(letter.recipient, gettext(letter.error)) for letter in failed[:MOST_LISTED]],
        "delay": delayed.values_list("delay", flat=True).last(),
    }
