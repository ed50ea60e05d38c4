"""Deleting, and saying beforehand what else it takes with it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from django.db import models, transaction
from django.utils.translation import gettext as _

from scheduler.base.text import say
from timetabling.faculty.listings import LISTING_OF
from timetabling.faculty.models import Mark, Term
from timetabling.faculty.store import changing
from timetabling.history.models import record
from timetabling.web.forms import Label

EXAMPLES = 5  # how many rows a message names


@dataclass(frozen=True)
class Dependants:
    """The rows of one kind that refer to rows about to be deleted."""

    title: Label
    count: int
    examples: list[str]
    are_deleted: bool  # otherwise they stay, without the deleted row


# The apps above this one add functions that find what of theirs uses some rows.
OTHER_DEPENDANTS: list[Callable[[Term, models.QuerySet], Iterable[Dependants]]] = []


def all_dependants(term: Term, rows: models.QuerySet) -> list[Dependants]:
    """What refers to the rows, in this app and in the others."""
    others = (found for find in OTHER_DEPENDANTS for found in find(term, rows))
    return [*dependants(rows), *others]


def dependants(rows: models.QuerySet) -> list[Dependants]:
    """What in the term's own data refers to the rows, directly or through deleted rows."""
    titles: dict[type[models.Model], Label] = {Mark: _("Availability")}
    titles |= {model: listing.title for model, listing in LISTING_OF.items()}
    found = []
    for relation in rows.model._meta.related_objects:
        model = relation.related_model
        affected = model.objects.filter(**{f"{relation.field.name}__in": rows}).distinct()
        if model in titles and (count := affected.count()):
            are_deleted = relation.on_delete is models.CASCADE
            examples = [str(row) for row in affected[:EXAMPLES]] if model is not Mark else []
            found.append(Dependants(titles[model], count, examples, are_deleted))
            if are_deleted:
                found += dependants(affected)
    return found


def delete_rows(term: Term, rows: models.QuerySet) -> None:
    with changing(term):
        record(
            term,
            say(
                "Deleted {n}: {names}.", n=rows.count(), names=[str(row) for row in rows[:EXAMPLES]]
            ),
        )
        rows.delete()


@transaction.atomic
def delete_term(term: Term) -> None:
    record(None, say("Deleted the term {name}.", name=term.name))
    term.delete()
