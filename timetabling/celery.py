"""The Celery application, and its workers, which run in threads."""

import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from celery import Celery
from django.conf import settings
from kombu.connection import Connection

# A worker for each, so that a long solve never holds up an email or an import.
QUEUES = ("solve", "mail", "import", "export")
PATIENCE_SECONDS = 2  # with a broker that takes the connection and then says nothing
STOPPING_SECONDS = 10  # for each worker to finish its task
SOLVING_NICENESS = 5  # any more, and other programs could starve a timed search
logger = logging.getLogger(__name__)


def _new_app(*, set_as_current: bool) -> Celery:
    made = Celery("jadwal", set_as_current=set_as_current)
    made.config_from_object("django.conf:settings", namespace="CELERY")
    made.autodiscover_tasks()
    return made


app = _new_app(set_as_current=True)
app.set_default()


_last_fault = {"at": -float("inf")}


def _with_broker(use: Callable[[Connection], object]) -> bool:
    """Whether it worked. Just after a fault it does not try, so that the waits do not add up."""
    if monotonic() < _last_fault["at"] + PATIENCE_SECONDS:
        return False
    options = {"max_retries": 0, "socket_timeout": PATIENCE_SECONDS}
    try:
        with app.connection_for_write(transport_options=options) as broker:
            use(broker)
    except Exception:  # kombu and redis each have a family of their own
        logger.warning("Redis did not answer")
        _last_fault["at"] = monotonic()
        return False
    return True


def broker_answers() -> bool:
    """Whether Redis answers. True where there is none to ask."""
    return not settings.IS_SERVER or _with_broker(lambda broker: broker.default_channel)


def send(task: str, queue: str, *arguments: object) -> None:
    """A message only points at a row. If the broker is down, the workers' sweep sends it again."""
    name = f"timetabling.{task}"
    options = {"queue": queue, "retry": False}
    _with_broker(lambda broker: app.send_task(name, arguments, connection=broker, **options))


def _serve(queue: str, start: Callable[[], object]) -> None:
    """A solve fills every core, so it gives way to pages.

    Only on Linux is niceness a thread's own, and handed on to the threads that it starts.
    """
    if queue == "solve" and sys.platform == "linux":
        with suppress(OSError):
            os.nice(SOLVING_NICENESS)
    start()


@contextmanager
def workers_in_threads() -> Iterator[list[threading.Thread]]:
    """Leaving waits a little for the tasks in hand."""
    from celery.worker import state

    threads = []
    for queue in QUEUES:
        # An application consumes one choice of queues, so each worker needs its own.
        worker = _new_app(set_as_current=False).WorkController(
            queues=[queue],
            hostname=queue,
            pool="solo",
            concurrency=1,
            use_eventloop=False,  # there is only one for a process
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        threads.append(
            threading.Thread(target=_serve, args=(queue, worker.start), name=queue, daemon=True)
        )
        threads[-1].start()
    try:
        yield threads
    finally:
        state.should_stop = 0
        for thread in threads:
            # An idle worker takes seconds to stop, which only a real broker needs to see.
            if settings.IS_SERVER or state.active_requests:
                thread.join(timeout=STOPPING_SECONDS)
