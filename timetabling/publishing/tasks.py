from celery import shared_task

from timetabling.publishing.exports import orders


@shared_task
def make_export(export_id: int) -> None:
    orders.make(export_id)
