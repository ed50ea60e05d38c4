"""What pages about a term's data share, in this app and in those above it."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from django.db import transaction
from django.http import Http404, HttpRequest, JsonResponse, QueryDict

from scheduler.base.text import Message
from scheduler.exams.rounds import Round, round_names, round_of
from timetabling.faculty.listing import Listing
from timetabling.faculty.listings import LISTINGS
from timetabling.faculty.models import Term
from timetabling.faculty.store import changing, current_data
from timetabling.history.models import record

SUGGESTIONS = 20  # how many rows a picker offers at once


class SavingForm(Protocol):
    """What `submit` needs of a form. `TermForm` explains both methods."""

    def saved(self) -> object: ...
    def describe_change(self, saved: object) -> Message: ...


Form = TypeVar("Form", bound=SavingForm)


def submit(
    request: HttpRequest, term: Term, bind: Callable[[QueryDict | None], Form]
) -> tuple[Form, object]:
    """The form that `bind` makes from the posted data, and what it saved, or None."""
    if request.method != "POST":
        return bind(None), None
    with transaction.atomic():
        with changing(term):
            form = bind(request.POST)
            saved = form.saved()
        if saved is None:
            transaction.set_rollback(True)
        else:
            record(term, form.describe_change(saved))
    return form, saved


def listing_named(name: str) -> Listing:
    if name not in LISTINGS:
        raise Http404
    return LISTINGS[name]


def suggestions(listing: Listing, term: Term, words: str) -> JsonResponse:
    """The rows that a picker offers for the typed words."""
    rows = listing.rows(term, words)[:SUGGESTIONS]
    return JsonResponse({"found": [{"id": row.pk, "label": str(row)} for row in rows]})


def chosen_round(request: HttpRequest, term: Term) -> Round | None:
    """The exam round in the address, else the first."""
    data = current_data(term)
    names = round_names(data)
    if not names:
        return None
    wanted = request.GET.get("round")
    return round_of(data, wanted if wanted is not None and wanted in names else names[0])
