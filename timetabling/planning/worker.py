"""What a worker does with a run."""

import logging
import threading
from dataclasses import replace
from functools import partial
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.db.models import F
from django.utils import timezone

import scheduler
from timetabling.planning import contents
from timetabling.planning.drafts import open_draft
from timetabling.planning.models import Run, Timetable

BEAT_SECONDS = 0.3
SAVE_BEST_SECONDS = 2
CURVE_POINTS = 240
logger = logging.getLogger(__name__)


class Heartbeat(threading.Thread):
    """Writes a run's progress and reads its stop flag, so that the search never waits for either."""

    def __init__(self, run: Run) -> None:
        super().__init__(daemon=True)
        self.own_row = Run.objects.filter(pk=run.pk, attempt=run.attempt, status=Run.Status.RUNNING)
        self.stopping, self.finished = threading.Event(), threading.Event()
        self.earlier_seconds: float = run.progress.get("seconds", 0)
        self.curve: list[Any] = run.curve
        self.news: dict[str, Any] = {}
        self.saved_at = 0.0

    def note(self, now: scheduler.Progress) -> None:
        seconds = round(self.earlier_seconds + now.seconds, 2)
        if not self.curve or list(self.curve[-1][1:]) != [now.placed, now.cost]:
            thinned = self.curve[::2] if len(self.curve) > CURVE_POINTS else self.curve
            self.curve = [*thinned, (seconds, now.placed, now.cost)]
        figures = {
            name: getattr(now, name) for name in ("share", "moves", "placed", "total", "cost")
        }
        self.news["progress"], self.news["curve"] = figures | {"seconds": seconds}, self.curve
        if now.seconds - self.saved_at > SAVE_BEST_SECONDS:
            self.saved_at, self.news["best"] = now.seconds, contents.pack(now.best())

    def run(self) -> None:
        while not self.finished.wait(BEAT_SECONDS):
            news = {name: self.news.pop(name) for name in list(self.news)}
            try:
                is_ours = self.own_row.update(heartbeat=timezone.now(), **news)
                if not is_ours or self.own_row.filter(stop_requested=True).exists():
                    self.stopping.set()
            except DatabaseError:
                logger.exception("A run's progress could not be saved")
                connection.close()
        connection.close()


def _search(run: Run, heartbeat: Heartbeat) -> scheduler.Result:
    settings, start = scheduler.Settings(**run.settings), run.best or run.start
    left = max(settings.seconds - heartbeat.earlier_seconds, min(1, settings.seconds))
    search: Any = (
        partial(scheduler.solve_exams, round=run.exam_round) if run.is_exams else scheduler.solve
    )
    result: scheduler.Result = search(
        run.data,
        replace(settings, seconds=left),
        start=start and contents.unpack(start),
        on_progress=heartbeat.note,
        should_stop=heartbeat.stopping.is_set,
        **run.aim,
    )
    return result


def _finish(run: Run, result: scheduler.Result, heartbeat: Heartbeat) -> None:
    report = result.report
    progress = {"placed": report.placed, "total": report.total, "cost": report.cost, "share": 1}
    progress |= {"moves": result.moves, "impossible": result.impossible}
    progress["seconds"] = round(heartbeat.earlier_seconds + result.seconds, 2)  # type: ignore[assignment]
    status = Run.Status.STOPPED if heartbeat.stopping.is_set() else Run.Status.DONE
    timetable = Timetable(
        term_id=run.term_id, run=run, snapshot_id=run.snapshot_id, exam_round=run.exam_round
    )
    timetable.hold(result.timetable, report)
    with transaction.atomic():
        if not heartbeat.own_row.update(
            status=status, progress=progress, curve=heartbeat.curve, best=None
        ):
            return
        timetable.save()
    _ = open_draft(timetable).broken  # where pages share this process, the first one is then quick


def execute(run_id: int) -> None:
    """Claim the run, so that a message delivered twice runs once, and see it through."""
    with transaction.atomic():
        waiting = Run.objects.filter(pk=run_id, status=Run.Status.QUEUED)
        if not waiting.update(
            status=Run.Status.RUNNING, attempt=F("attempt") + 1, heartbeat=timezone.now()
        ):
            return
        run = Run.objects.get(pk=run_id)
    heartbeat = Heartbeat(run)
    heartbeat.start()
    try:
        _finish(run, _search(run, heartbeat), heartbeat)
    except scheduler.InputError as error:
        heartbeat.own_row.update(status=Run.Status.FAILED, error=str(error))
    except Exception as error:
        logger.exception("Run %s failed", run_id)
        heartbeat.own_row.update(status=Run.Status.FAILED, error=type(error).__name__)
    finally:
        heartbeat.finished.set()
        heartbeat.join()
