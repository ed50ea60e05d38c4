"""Changing a timetable by hand, with undo and redo."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from django.db import transaction

import scheduler
from scheduler.base.text import Message, say
from scheduler.editing.places import Step
from scheduler.formats import plain
from scheduler.reports.differences import moves
from scheduler.reports.report import describe, newly_broken
from scheduler.term.rows import MeetingKey
from timetabling.history.models import record
from timetabling.planning.drafts import Draft, open_draft, remember
from timetabling.planning.models import Timetable


class Stale(Exception):
    """The timetable is no longer what the page showed."""


class BreaksHardRules(Exception):
    def __init__(self, sentences: list[Message]) -> None:
        super().__init__(sentences)
        self.sentences = sentences


@contextmanager
def _as_seen(stored: Timetable, stamp: str) -> Iterator[Timetable]:
    with transaction.atomic():
        locked = Timetable.objects.select_for_update().get(pk=stored.pk)
        if str(locked.stamp) != stamp:
            raise Stale
        yield locked


def _save(stored: Timetable, draft: Draft, pins: list[Any]) -> None:
    stored.hold(draft.timetable, draft.report)
    stored.pins = pins
    stored.save()
    remember(stored, draft)


def _only_in(timetable: Any, other: Any) -> dict[str, Any]:
    theirs = set(other.placements)
    return plain.pack_timetable(
        replace(timetable, placements=tuple(it for it in timetable.placements if it not in theirs))
    )


def edit(
    stored: Timetable,
    stamp: str,
    steps: Sequence[Step],
    pin: dict[MeetingKey, bool],
    *,
    is_confirmed: bool,
) -> None:
    """Make the moves as one, and pin or unpin.

    A hard rule is broken only when that is confirmed.
    """
    with _as_seen(stored, stamp) as stored:
        old = open_draft(stored)
        new = Draft(old.data, old.editor.after(*steps).timetable) if steps else old
        if not is_confirmed and (broken := newly_broken(old.report, new.report)):
            raise BreaksHardRules([describe(old.data, case) for case in broken])
        pins = (
            dict.fromkeys(stored.pinned, True)
            | pin
            | {step.key: False for step in steps if step.time is None}
        )
        pinned = [list(key) for key, is_pinned in pins.items() if is_pinned]
        stored.edit_set.filter(is_undone=True).delete()
        stored.edit_set.create(
            before={"rows": _only_in(old.timetable, new.timetable), "pins": stored.pins},
            after={"rows": _only_in(new.timetable, old.timetable), "pins": pinned},
        )
        _save(stored, new, pinned)
        if made := moves(old.data, old.timetable, new.data, new.timetable):
            deed = say("Edited timetable {n}: {move}", n=stored.number, move=made[0].sentence)
            others = say("{deed} Further moves: {n}.", deed=deed, n=len(made) - 1)
            record(stored.term, others if made[1:] else deed)


def step_through(stored: Timetable, stamp: str, *, forwards: bool) -> None:
    """Undo the last edit, or redo the first that was undone."""
    with _as_seen(stored, stamp) as stored:
        edits = stored.edit_set.filter(is_undone=forwards).order_by("pk")
        if (chosen := edits.first() if forwards else edits.last()) is None:
            return
        leaving, coming = (
            (chosen.before, chosen.after) if forwards else (chosen.after, chosen.before)
        )
        old, gone = open_draft(stored), set(plain.unpack_timetable(leaving["rows"]).placements)
        kept = [it for it in old.timetable.placements if it not in gone]
        timetable: scheduler.Timetable = replace(
            old.timetable, placements=(*kept, *plain.unpack_timetable(coming["rows"]).placements)
        )
        _save(stored, Draft(old.data, timetable), coming["pins"])
        chosen.is_undone = not forwards
        chosen.save()
