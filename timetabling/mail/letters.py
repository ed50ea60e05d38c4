from collections.abc import Iterable
from functools import partial

from django.conf import settings
from django.db import transaction

from timetabling.mail.models import Letter
from timetabling.mail.tasks import send_letter


def _queue(letters: Iterable[Letter]) -> None:
    for letter in letters:
        transaction.on_commit(partial(send_letter.delay, letter.pk))


def post(letters: Iterable[Letter]) -> int:
    """Hand the letters that have an address to the worker, and count them."""
    if not settings.MAIL_IS_SET_UP:
        return 0
    stored = Letter.objects.bulk_create(letter for letter in letters if letter.recipient)
    _queue(stored)
    return len(stored)


def send_unsent() -> None:
    if settings.MAIL_IS_SET_UP:
        waiting = list(Letter.objects.all())
        Letter.objects.update(error="")
        _queue(waiting)


def failures() -> dict[str, object]:
    """What a page needs to say that some email did not go out."""
    failed = Letter.objects.exclude(error="")
    return {"count": failed.count(), "last": failed.last()}
