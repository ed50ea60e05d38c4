from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import models
from django.utils import timezone

from scheduler.base.text import Message, from_plain, to_plain

_actor = ContextVar("actor", default="")


class Event(models.Model):
    """`deed` is a message as data, so that each reader gets it in their own language."""

    term = models.ForeignKey("faculty.Term", models.SET_NULL, null=True)
    at = models.DateTimeField(default=timezone.now)
    who = models.TextField(blank=True)  # empty: the command line
    deed = models.JSONField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return str(from_plain(self.deed))


@contextmanager
def acting_as(who: object) -> Iterator[None]:
    """Whatever lets someone in says who they are, so that the services need not ask."""
    token = _actor.set(str(who))
    try:
        yield
    finally:
        _actor.reset(token)


def actor() -> str:
    return _actor.get()


def record(term: Any, deed: Message) -> None:
    Event.objects.create(term=term, who=actor(), deed=to_plain(deed))
