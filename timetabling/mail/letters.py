from collections.abc import Iterable

from django.conf import settings
from django.db import transaction

from timetabling.celery import send
from timetabling.mail.models import Letter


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


def retry_failed() -> None:
    Letter.objects.exclude(error="").update(error="", claimed_at=None)
    send_waiting()


def failures() -> dict[str, object]:
    """What a page needs to say that some email did not go out."""
    failed = Letter.objects.exclude(error="")
    return {"count": failed.count(), "last": failed.last()}
