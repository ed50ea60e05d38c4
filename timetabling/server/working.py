"""What makes a process a worker: Celery's threads, a sign of life, and the sweep."""

import logging
import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection
from django.utils import timezone

from timetabling.celery import workers_in_threads
from timetabling.hosting.models import Worker, silence
from timetabling.imports.uploads import resume_uploads
from timetabling.mail.letters import send_waiting
from timetabling.planning import runs, worker
from timetabling.publishing.exports.orders import resume_exports

SWEEPS_IN_A_SILENCE = 6  # so that a few late ones do not make a worker count as dead
SILENCES_UNTIL_FORGOTTEN = 100  # then a dead worker's row is deleted
logger = logging.getLogger(__name__)


def _sweep(name: str, threads: list[threading.Thread], is_over: threading.Event) -> None:
    """While the workers live, give signs of life and queue again whatever was dropped."""
    while all(thread.is_alive() for thread in threads) and not is_over.is_set():
        try:
            Worker.objects.update_or_create({"seen_at": timezone.now()}, name=name)
            Worker.objects.filter(
                seen_at__lt=timezone.now() - SILENCES_UNTIL_FORGOTTEN * silence()
            ).delete()
            runs.resume_unfinished(silence(), send_again=not worker.in_hand)
            resume_uploads()
            resume_exports()
            send_waiting()
        except Error:
            logger.exception("The database did not answer the worker")
            connection.close()
        is_over.wait(silence().total_seconds() / SWEEPS_IN_A_SILENCE)


@contextmanager
def working() -> Iterator[threading.Thread]:
    """Work until the block ends or Ctrl-C or SIGTERM ends it.

    The thread given ends if a worker dies.
    """
    name = f"{socket.gethostname()}:{os.getpid()}"
    is_over = threading.Event()
    with suppress(KeyboardInterrupt), workers_in_threads() as threads:
        watch = threading.Thread(target=_sweep, args=(name, threads, is_over), daemon=True)
        watch.start()
        threading.Thread(target=runs.prepare_solver, daemon=True).start()
        try:
            yield watch
        finally:
            is_over.set()
            watch.join()
            worker.hand_back()
            Worker.objects.filter(name=name).delete()


def end_on_signals() -> None:
    """Make SIGTERM, like Ctrl-C, raise `KeyboardInterrupt`."""
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
