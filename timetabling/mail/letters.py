from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext

from timetabling.celery import send
from timetabling.mail.models import Letter

MOST_LISTED = 10


def send_waiting() -> None:
    if settings.MAIL_IS_SET_UP and Letter.waiting().exists():
        send("mail.tasks.send_letters", "mail")


def post(letters: Iterable[Letter]) -> int:
    """Put the letters that have an address in the outbox, and count them."""
    if not settings.MAIL_IS_SET_UP:
        return 0
    stored = Letter.objects.bulk_create((it for it in letters if it.recipient), batch_size=1000)
    transaction.on_commit(send_waiting)
    return len(stored)


def _letters_of(term: Any, account: Any) -> QuerySet[Letter]:
    """Those of no term are for administrators to see."""
    own = Q(term=term) | Q(term=None) if account.is_administrator else Q(term=term)
    return Letter.objects.filter(own).order_by("pk")


def retry_failed(term: Any, account: Any) -> None:
    letters = _letters_of(term, account)
    letters.exclude(error="").update(error="", claimed_at=None, attempts=0, delay="")
    letters.update(retry_at=None)
    send_waiting()


def discard_failed(term: Any, account: Any) -> None:
    _letters_of(term, account).exclude(error="").delete()


def failures(term: Any, account: Any) -> dict[str, object]:
    """What a page needs to say that some email did not go out."""
    letters = _letters_of(term, account)
    failed, delayed = letters.exclude(error=""), letters.filter(error="").exclude(delay="")
    counts = {"count": failed.count(), "delayed": delayed.count()}
    return counts | {
        "any": any(counts.values()),
        "examples": [(it.recipient, gettext(it.error)) for it in failed[:MOST_LISTED]],
        "delay": delayed.values_list("delay", flat=True).last(),
    }
