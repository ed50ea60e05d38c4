"""Files that take long are made by a worker, while a page shows how far it is."""

import logging
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone, translation

from timetabling.celery import send
from timetabling.hosting.database import patiently
from timetabling.publishing.exports.files import File
from timetabling.publishing.models import Export

KEPT_FOR = timedelta(hours=6)
LONGEST_SILENCE = timedelta(minutes=5)
PERCENT_STEP = 5  # each report of progress is a write to the database
logger = logging.getLogger(__name__)


def _send(export_id: int) -> None:
    send("publishing.tasks.make_export", "export", export_id)


def order(file: File) -> Export:
    """A second click waits for the first one's file."""
    fields = {name: getattr(file, name) for name in Export.OF_FILE}
    fields["language"] = translation.get_language()
    if (export := Export.objects.filter(status=Export.Status.MAKING, **fields).first()) is None:
        export = Export.objects.create(title=file.title, **fields)
        transaction.on_commit(partial(_send, export.pk))
    return export


def _waiting() -> QuerySet[Export]:
    is_unclaimed = Q(seen_at=None) | Q(seen_at__lt=timezone.now() - LONGEST_SILENCE)
    return Export.objects.filter(is_unclaimed, status=Export.Status.MAKING)


def resume_exports() -> None:
    """Delete old files, and queue again those that no worker is making."""
    Export.objects.filter(made_at__lt=timezone.now() - KEPT_FOR).delete()
    for export_id in _waiting().values_list("pk", flat=True):
        _send(export_id)


def make(export_id: int) -> None:
    """Make the file and store it, unless another worker has claimed it."""
    if not _waiting().filter(pk=export_id).update(seen_at=timezone.now()):
        return
    row = Export.objects.filter(pk=export_id)
    export = row.get()

    def report(share: float) -> None:
        if (percent := int(100 * share)) >= export.percent + PERCENT_STEP:
            export.percent = percent
            row.update(percent=percent, seen_at=timezone.now())

    try:
        with translation.override(export.language), timezone.override(export.term.zone):
            file = File(**{name: getattr(export, name) for name in Export.OF_FILE})
            row.update(content=file.content(report), status=Export.Status.DONE)
    except Exception:
        logger.exception("Export %s failed", export_id)
        patiently(lambda: row.update(status=Export.Status.FAILED))
