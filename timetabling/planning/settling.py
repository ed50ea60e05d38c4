"""Settling a clash: recording in the term's data why two meetings may overlap."""

import json

from django.db import transaction

import scheduler
from scheduler import InputError, Violation
from scheduler.base.text import say
from scheduler.lectures.settling import WAYS, settled, ways_to_settle
from scheduler.reports.report import describe
from timetabling.faculty.models import Term
from timetabling.faculty.store import store_term
from timetabling.history.models import record
from timetabling.planning.drafts import in_present_data, open_draft
from timetabling.planning.models import Snapshot, Timetable


def identity_of(case: Violation) -> str:
    """Text by which a form names a violation: its rule and its meetings."""
    return json.dumps([case.rule, *sorted(placement.unit for placement in case.placements)])


@transaction.atomic
def settle_clash(stored: Timetable, identity: str, way: str) -> None:
    """The term's data learns the reason, and the timetable is judged by that data from now on."""
    term = Term.objects.select_for_update().get(pk=stored.term_id)
    stored = term.timetable_set.select_for_update().get(pk=stored.pk)
    now = in_present_data(stored)
    cases = (case for case in now.report.violations if way in ways_to_settle(now.data, case))
    case = next((case for case in cases if identity_of(case) == identity), None)
    if case is None or not isinstance(now.timetable, scheduler.Timetable):
        raise InputError(say("That clash is no longer there."))
    data, timetable = settled(now.data, now.timetable, case, way)
    store_term(term, data)
    if timetable.placed != open_draft(stored).timetable.placed:
        stored.edit_set.all().delete()  # they would undo into rows that are no longer there
    stored.pins = stored.present_pins()
    stored.snapshot_id = Snapshot.take(term)
    stored.hold(timetable, scheduler.evaluate(data, timetable))
    stored.save()
    record(
        term,
        say("Settled a clash as “{way}”: {clash}", way=WAYS[way], clash=describe(now.data, case)),
    )
