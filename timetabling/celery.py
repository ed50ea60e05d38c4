"""The Celery application, and workers that run inside the web process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from celery import Celery

QUEUES = ("solve", "mail")  # a worker each, so that a long solve never holds up an email


def _new_app(*, set_as_current: bool) -> Celery:
    made = Celery("jadwal", set_as_current=set_as_current)
    made.config_from_object("django.conf:settings", namespace="CELERY")
    made.autodiscover_tasks()
    return made


app = _new_app(set_as_current=True)
app.set_default()
_threads: list[threading.Thread] = []


def workers_are_alive() -> bool:
    return bool(_threads) and all(thread.is_alive() for thread in _threads)


@contextmanager
def workers_in_threads() -> Iterator[None]:
    """Real workers on the in-memory broker. Leaving waits for the tasks in hand."""
    from celery.worker import state

    for queue in QUEUES:
        # An application consumes one choice of queues, so each worker needs its own.
        worker = _new_app(set_as_current=False).WorkController(
            queues=[queue],
            hostname=queue,
            pool="solo",
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        _threads.append(threading.Thread(target=worker.start, name=queue, daemon=True))
        _threads[-1].start()
    try:
        yield
    finally:
        state.should_stop = 0
        for thread in _threads:
            thread.join(timeout=10)
        _threads.clear()
        state.should_stop = None
