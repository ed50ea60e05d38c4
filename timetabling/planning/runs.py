"""Starting, stopping and recovering runs."""

from contextlib import suppress
from dataclasses import asdict
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError

import scheduler
from timetabling.celery import app
from timetabling.faculty.models import Term
from timetabling.planning import contents
from timetabling.planning.models import Run, Snapshot

MOST_SECONDS = 3600
MOST_ATTEMPTS = 3


def _send(run_id: int) -> None:
    with suppress(OperationalError):  # the row stays queued, and the sweep sends it again
        app.send_task("timetabling.planning.tasks.solve", [run_id], queue="solve", retry=False)


@transaction.atomic
def start_run(
    term: Term, settings: scheduler.Settings, by: object = "", start: Any = None, **fields: Any
) -> Run:
    """Queue a search of the term as it stands, or of the `snapshot_id` among the fields."""
    if "snapshot_id" not in fields:
        fields["snapshot_id"] = Snapshot.take(term)
    packed = contents.pack(start) if start else None
    run = Run.objects.create(
        term=term, settings=asdict(settings), started_by=str(by), start=packed, **fields
    )
    transaction.on_commit(partial(_send, run.pk))
    return run


def stop(runs: QuerySet[Run]) -> None:
    """A running search ends with its best so far. A waiting one never starts."""
    runs.filter(status=Run.Status.QUEUED, best__isnull=True).update(status=Run.Status.STOPPED)
    runs.filter(status__in=Run.ACTIVE).update(stop_requested=True)


def stop_running() -> None:
    stop(Run.objects.filter(status=Run.Status.RUNNING))


def resume_unfinished(silent_for: timedelta = timedelta(0)) -> None:
    """Queue again the runs whose worker or message has been gone for so long."""
    now = timezone.now()
    silent = Run.objects.filter(heartbeat__lte=now - silent_for)
    abandoned = silent.filter(status=Run.Status.RUNNING)
    abandoned.filter(attempt__gte=MOST_ATTEMPTS).update(
        status=Run.Status.FAILED, error="worker lost"
    )
    abandoned.update(status=Run.Status.QUEUED)
    for run_id in (
        silent.filter(status=Run.Status.QUEUED).order_by("pk").values_list("pk", flat=True)
    ):
        Run.objects.filter(pk=run_id).update(heartbeat=now)
        _send(run_id)


def prepare_solver() -> None:
    from scheduler.exams import search as exams
    from scheduler.lectures import search as lectures

    lectures.compile_kernels()
    exams.compile_kernels()
