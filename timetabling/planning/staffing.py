"""The lecturers that a search chose for open classes, and keeping them in the term's data."""

from collections.abc import Mapping
from dataclasses import dataclass

from scheduler.base.text import say
from scheduler.term.rows import ClassKey
from timetabling.faculty.models import Term
from timetabling.faculty.store import changing
from timetabling.history.models import record
from timetabling.planning.drafts import Draft


@dataclass(frozen=True)
class LecturerChoice:
    """The ids of a class's lecturer as the page showed it, and as wanted. None: an open class."""

    shown: int | None
    wanted: int | None


def assigned_lecturers(draft: Draft) -> dict[ClassKey, str]:
    """Each class that the term left open, with whom the search gave it, or ""."""
    staff = {
        placement.class_key: placement.lecturers[0]
        for placement in draft.timetable.placements
        if placement.lecturers
    }
    return {key: staff.get(key, "") for key in draft.data.leading if key not in draft.data.teams}


def keep_lecturers(term: Term, choices: Mapping[int, LecturerChoice]) -> None:
    """Name each class's wanted lecturer, or open the class again. `choices` is by class id.

    A class whose choice is what the page showed is left alone, so that another's edit survives.
    """
    lecturers = term.lecturer_set.in_bulk()
    with changing(term):
        for offering in term.offering_set.filter(pk__in=list(choices)):
            choice = choices[offering.pk]
            wanted = choice.wanted if choice.wanted in lecturers else None
            if wanted == choice.shown:
                continue
            offering.lecturers.set([] if wanted is None else [lecturers[wanted]])
            record(term, say("Changed {name}: {fields}.", name=offering, fields=say("Lecturers")))
