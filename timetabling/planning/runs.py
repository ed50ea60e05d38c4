"""Starting, stopping and recovering runs."""

from dataclasses import asdict
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

import scheduler
from scheduler.base.text import say
from scheduler.formats import plain
from scheduler.term.scheduled import AnyTimetable
from timetabling.celery import send
from timetabling.faculty.models import Term
from timetabling.history.models import actor, record
from timetabling.planning.drafts import in_present_data
from timetabling.planning.models import Run, Snapshot, Timetable
from timetabling.web.weeks import in_programme

MOST_SECONDS = 3600
EXPLAINING_SECONDS = 120
MOST_WAITING = 200
MOST_ATTEMPTS = 3


def _send(run_id: int) -> None:
    send("planning.tasks.solve", "solve", run_id)


@transaction.atomic
def start_run(
    term: Term, settings: scheduler.Settings, start: AnyTimetable | None = None, **fields: object
) -> Run:
    """Queue a search of the term as it stands, or of the `snapshot_id` among the fields."""
    if term.run_set.filter(status__in=Run.ACTIVE).count() >= MOST_WAITING:
        raise scheduler.InputError(
            say("A term can have {most} runs waiting at most.", most=MOST_WAITING)
        )
    if "snapshot_id" not in fields:
        fields["snapshot_id"] = Snapshot.take(term)
    packed = None if start is None else plain.pack_timetable(start)
    run = Run.objects.create(
        term=term, settings=asdict(settings), started_by=actor(), start=packed, **fields
    )
    record(term, say("Started run {n}.", n=run.number))
    transaction.on_commit(partial(_send, run.pk))
    return run


def _start_from(stored: Timetable, seconds: int, **fields: object) -> Run:
    settings = scheduler.Settings(seconds=seconds)
    start = in_present_data(stored).timetable
    fields |= {"origin": stored, "exam_round": stored.exam_round, "pins": stored.present_pins()}
    return start_run(stored.term, settings, start, **fields)


def start_repair(stored: Timetable, seconds: int) -> Run:
    """Queue a repair. Pins hold, except on what now breaks a hard rule."""
    held = set(stored.present_pins()) - in_present_data(stored).broken
    return _start_from(stored, seconds, kind=Run.Kind.REPAIR, held=sorted(held))


def start_again(stored: Timetable, seconds: int, programme: str = "") -> Run:
    """Solve again, holding what is pinned and, if a programme is named, all other programmes."""
    now = in_present_data(stored)
    placements = now.timetable.placements
    others = {
        placement.unit
        for placement in placements
        if not in_programme(now.data, placement.class_key, programme)
    }
    return _start_from(stored, seconds, held=sorted(others.union(stored.present_pins())))


def start_explaining(term: Term, exam_round: str | None) -> Run:
    """Queue a search for why the lectures, or an exam round, have no complete timetable."""
    settings = scheduler.Settings(seconds=EXPLAINING_SECONDS)
    return start_run(term, settings, kind=Run.Kind.EXPLAIN, exam_round=exam_round)


def stop(runs: QuerySet[Run]) -> None:
    """A running search ends with its best so far. A waiting one never starts."""
    runs.filter(status=Run.Status.QUEUED, best__isnull=True).update(status=Run.Status.STOPPED)
    runs.filter(status__in=Run.ACTIVE).update(stop_requested=True)


def resume_unfinished(silent_for: timedelta, *, send_again: bool = True) -> None:
    """Queue again the runs whose worker or message has been gone for so long.

    A busy worker does not `send_again`, since a waiting run is then no sign of a lost message.
    """
    now = timezone.now()
    silent = Run.objects.filter(heartbeat__lte=now - silent_for)
    abandoned = silent.filter(status=Run.Status.RUNNING)
    abandoned.filter(attempt__gte=MOST_ATTEMPTS).update(
        status=Run.Status.FAILED, error="worker lost"
    )
    abandoned.update(status=Run.Status.QUEUED)
    if not send_again:
        return
    waiting = silent.filter(status=Run.Status.QUEUED).order_by("pk").values_list("pk", flat=True)
    for run_id in waiting:
        Run.objects.filter(pk=run_id).update(heartbeat=now)
        _send(run_id)


def prepare_solver() -> None:
    """Compile the kernels, so that the first run need not wait for that."""
    from scheduler.exams import search as exams
    from scheduler.lectures import search as lectures

    lectures.compile_kernels()
    exams.compile_kernels()
