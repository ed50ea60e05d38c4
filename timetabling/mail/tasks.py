from celery import shared_task
from django.core.mail import send_mail
from django.utils import timezone

from timetabling.mail.models import Letter


@shared_task
def send_letters() -> None:
    """Empty the outbox. Each letter is claimed first, so that two workers never both send it."""
    while letter := Letter.waiting().order_by("pk").first():
        if Letter.waiting().filter(pk=letter.pk).update(claimed_at=timezone.now()):
            try:
                send_mail(" ".join(letter.subject.split()), letter.body, None, [letter.recipient])
            except (OSError, ValueError) as error:
                Letter.objects.filter(pk=letter.pk).update(error=str(error) or type(error).__name__)
            else:
                letter.delete()
