from celery import shared_task

from timetabling.planning import worker


@shared_task
def solve(run_id: int) -> None:
    worker.execute(run_id)
