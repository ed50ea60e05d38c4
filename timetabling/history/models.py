from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from django.db import models
from django.utils import timezone

from scheduler.base.text import Message, from_plain, to_plain

if TYPE_CHECKING:
    from timetabling.faculty.models import Term

_actor = ContextVar("actor", default="")


class Event(models.Model):
    """An entry in the history. `deed` is its message as data, to be read in any language."""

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
    """Credit `who` with the events recorded inside, so that services need no such argument."""
    token = _actor.set(str(who))
    try:
        yield
    finally:
        _actor.reset(token)


def actor() -> str:
    """The name given to `acting_as`, or "" outside it."""
    return _actor.get()


def record(term: "Term | None", message: Message) -> None:
    """Add an event to the history. Without a term, it is about the whole site."""
    Event.objects.create(term=term, who=actor(), deed=to_plain(message))
