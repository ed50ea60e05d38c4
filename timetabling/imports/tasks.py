from celery import shared_task

from timetabling.imports import uploads


@shared_task
def work_on_upload(upload_id: int) -> None:
    uploads.work_on(upload_id)
