"""The Celery application, and its workers, which run in threads."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from celery import Celery
from django.conf import settings
from kombu.exceptions import OperationalError

# A worker for each, so that a long solve never holds up an email or an import.
QUEUES = ("solve", "mail", "import")
SOLVING_NICENESS = 5  # any more, and other programs could starve a timed search


def _new_app(*, set_as_current: bool) -> Celery:
    made = Celery("jadwal", set_as_current=set_as_current)
    made.config_from_object("django.conf:settings", namespace="CELERY")
    made.autodiscover_tasks()
    return made


app = _new_app(set_as_current=True)
app.set_default()


def send(task: str, queue: str, *arguments: object) -> None:
    """A message only points at a row. If the broker is down, the workers' sweep sends it again."""
    with (
        suppress(OperationalError),
        app.connection_for_write(transport_options={"max_retries": 0}) as broker,
    ):
        app.send_task(f"timetabling.{task}", arguments, queue=queue, connection=broker, retry=False)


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
                thread.join(timeout=10)
