from datetime import timedelta

from django.conf import settings
from django.db import models
from django.utils import timezone


def silence() -> timedelta:
    """How long a worker may be silent before it counts as dead."""
    return timedelta(seconds=settings.WORKER_SILENCE_SECONDS)


class Worker(models.Model):
    """A worker process's latest sign of life."""

    name = models.CharField(max_length=300, primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def alive(cls) -> models.QuerySet["Worker"]:
        return cls.objects.filter(seen_at__gt=timezone.now() - silence())
