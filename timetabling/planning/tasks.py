from celery import shared_task

from timetabling.planning import worker


@shared_task(queue="solve")
def solve(run_id: int) -> None:
    worker.execute(run_id)
