from celery import shared_task
from django.core.mail import send_mail

from timetabling.mail.models import Letter


@shared_task(queue="mail")
def send_letter(letter_id: int) -> None:
    for letter in Letter.objects.filter(pk=letter_id):
        try:
            send_mail(" ".join(letter.subject.split()), letter.body, None, [letter.recipient])
        except (OSError, ValueError) as error:
            Letter.objects.filter(pk=letter_id).update(error=str(error) or type(error).__name__)
        else:
            letter.delete()
