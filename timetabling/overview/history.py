"""Who changed what, in one term or in all."""

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from timetabling.accounts.access import administrators_only, term_readers
from timetabling.faculty.models import Term
from timetabling.history.models import Event
from timetabling.web.responses import page_of


def _page(request: HttpRequest, events: QuerySet[Event], term: Term | None) -> HttpResponse:
    people = events.order_by("who").values_list("who", flat=True).distinct()
    if who := request.GET.get("who", "").replace("\0", ""):
        events = events.filter(who=who)
    page = page_of(request, events.select_related("term"))
    return render(request, "history/list.html", {"term": term, "page": page, "people": people})


@term_readers
def of_term(request: HttpRequest, term: Term) -> HttpResponse:
    return _page(request, term.event_set.all(), term)


@administrators_only
def of_everything(request: HttpRequest) -> HttpResponse:
    return _page(request, Event.objects.all(), None)
