"""Cancelling single meetings, and setting make-up meetings."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from scheduler import InputError
from scheduler.formats.vocabulary import has_words
from scheduler.reports.report import time_label
from scheduler.term.rows import Owner
from timetabling.accounts.access import term_editors, term_readers
from timetabling.faculty.models import Term
from timetabling.publishing import one_offs
from timetabling.publishing.editions import class_owner
from timetabling.publishing.forms import OneOffForm
from timetabling.publishing.lookup import published
from timetabling.publishing.models import Publication
from timetabling.publishing.published import Occurrence, Published, dates
from timetabling.publishing.vacancies import make_up_clashes, make_up_vacancies
from timetabling.publishing.views.public import date_in
from timetabling.web.responses import page_of, redirect_back, site_url

DAYS_OFFERED = 7


def _published(term: Term) -> Published:
    if not term.version_set.exists():
        raise Http404
    return published(Publication.objects.get(term=term))


def _names(occurrence: Occurrence) -> list[str]:
    data = occurrence.edition.data
    lecturers = [data.name_of(Owner("lecturer", code)) for code in occurrence.placement.lecturers]
    return [*data.offering[occurrence.placement.class_key].groups, *lecturers]


def _next_teaching_day(current: Published, today: date) -> date:
    first = max(today, current.span[0])
    week = current.occurrences(None, first, first + timedelta(6))
    return min((held.date for held in week if not held.is_exam), default=first)


def _apply(request: HttpRequest, term: Term, change: Callable[[], None]) -> HttpResponse:
    """Make the change, say how it went, and return to the page that asked for it."""
    try:
        change()
        messages.success(request, _("Saved. Pages and calendars show it now."))
    except InputError as error:
        messages.error(request, str(error))
    return redirect_back(request, reverse("one-offs", args=[term.pk]))


@term_readers
def day_list(request: HttpRequest, term: Term) -> HttpResponse:
    """One day's meetings, and the cancellations and make-up meetings to come."""
    current = _published(term)
    words = request.GET.get("q", "")
    day = date_in(request, "date") or _next_teaching_day(current, term.today())
    found = [
        (held, _names(held)) for held in current.occurrences(None, day, day) if not held.is_exam
    ]
    rows = [
        (held, names)
        for held, names in found
        if has_words(words, held.title, held.placement.room, *names)
    ]
    clashes = make_up_clashes(current, term.today())
    standing = [
        (
            one_off,
            current.edition_on(one_off.date).data.class_label(one_off.key.class_key),
            clashes.get(one_off),
        )
        for one_off in current.one_offs
        if not one_off.is_undone and one_off.date >= term.today()
    ]
    context = {"term": term, "date": day, "page": page_of(request, rows), "standing": standing}
    return render(request, "publishing/one_offs.html", context)


@term_editors
def make_up_choices(request: HttpRequest, term: Term) -> HttpResponse:
    """A week of free times for a make-up meeting."""
    current = _published(term)
    form = OneOffForm(request.GET)
    if not form.is_valid():
        raise Http404
    first = max(form.cleaned_data["date"], term.today())
    last = first + timedelta(DAYS_OFFERED - 1)
    usual = current.occurrences([class_owner(*form.key.class_key)], first, last)
    # Its own times are free only because it was cancelled.
    own = {(held.date, held.placement.start) for held in usual}
    days = []
    for day in dates(first, last):
        choices = [
            (vacancy, time_label(day, vacancy.start, vacancy.end))
            for vacancy in make_up_vacancies(current, form.key, day)
            if (day, vacancy.start) not in own
        ]
        days.append((day, current.edition_on(day).holiday_on(day), choices))
    context = {
        "term": term,
        "name": current.edition_on(first).data.class_label(form.key.class_key),
        "key": form.key,
        "first": first,
        "days": days,
    }
    return render(request, "publishing/make_up.html", context)


@require_POST
@term_editors
def add_one_off(request: HttpRequest, term: Term) -> HttpResponse:
    _published(term)
    form = OneOffForm(request.POST)
    site = site_url(request)
    if not form.is_valid():
        messages.error(
            request, " ".join(str(error) for errors in form.errors.values() for error in errors)
        )
        return redirect_back(request, reverse("one-offs", args=[term.pk]))
    given = form.cleaned_data
    if given["start"] is None:
        change = partial(one_offs.cancel, term, form.key, given["date"])
    else:
        change = partial(
            one_offs.make_up, term, form.key, given["date"], given["start"], given["room"]
        )
    return _apply(request, term, lambda: change(given["note"], site))


@require_POST
@term_editors
def undo_one_off(request: HttpRequest, term: Term, one_off_id: int) -> HttpResponse:
    one_off = get_object_or_404(term.oneoff_set, pk=one_off_id)
    return _apply(request, term, lambda: one_offs.undo(one_off, site_url(request)))
