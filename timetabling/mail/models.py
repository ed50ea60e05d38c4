from datetime import timedelta

from django.db import models
from django.db.models import Q
from django.utils import timezone

LONGEST_CLAIM = timedelta(minutes=5)  # far longer than sending one letter takes


class Letter(models.Model):
    """An email that has not gone out yet. It is deleted once sent, since it may hold a link."""

    recipient = models.CharField(max_length=254)
    subject = models.TextField()
    body = models.TextField()
    error = models.TextField(blank=True)
    claimed_at = models.DateTimeField(null=True)
    term = models.ForeignKey("faculty.Term", models.CASCADE, null=True)  # none: about an account
    attempts = models.PositiveSmallIntegerField(default=0)
    retry_at = models.DateTimeField(null=True)
    delay = models.TextField(blank=True, default="")  # why the last attempt failed, for now

    def __str__(self) -> str:
        return f"{self.recipient}: {self.subject}"

    @classmethod
    def waiting(cls) -> models.QuerySet["Letter"]:
        """A letter that was claimed long ago and is still here has lost its worker."""
        is_free = Q(claimed_at=None) | Q(claimed_at__lt=timezone.now() - LONGEST_CLAIM)
        return cls.objects.filter(is_free, error="").exclude(retry_at__gt=timezone.now())
