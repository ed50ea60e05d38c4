"""Cancelling single meetings, and setting make-up meetings."""

from datetime import date, timedelta
from typing import Any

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


def _names(it: Occurrence) -> list[str]:
    data = it.edition.data
    lecturers = [data.name_of(Owner("lecturer", code)) for code in it.placement.lecturers]
    return [*data.offering[it.placement.class_key].groups, *lecturers]


def _next_teaching_day(current: Published, today: date) -> date:
    first = max(today, current.span[0])
    week = current.occurrences(None, first, first + timedelta(6))
    return min((it.date for it in week if not it.is_exam), default=first)


def _back(request: HttpRequest, term: Term, change: Any) -> HttpResponse:
    try:
        change()
        messages.success(request, _("Saved. Pages and calendars show it now."))
    except InputError as error:
        messages.error(request, str(error))
    return redirect_back(request, reverse("one-offs", args=[term.pk]))


@term_readers
def day_list(request: HttpRequest, term: Term) -> HttpResponse:
    current, words = _published(term), request.GET.get("q", "")
    day = date_in(request, "date") or _next_teaching_day(current, term.today())
    found = [(it, _names(it)) for it in current.occurrences(None, day, day) if not it.is_exam]
    rows = [
        (it, names) for it, names in found if has_words(words, it.title, it.placement.room, *names)
    ]
    clashes = make_up_clashes(current, term.today())
    standing = [
        (it, current.edition_on(it.date).data.class_label(it.key.class_key), clashes.get(it))
        for it in current.one_offs
        if not it.is_undone and it.date >= term.today()
    ]
    context = {"term": term, "date": day, "page": page_of(request, rows), "standing": standing}
    return render(request, "publishing/one_offs.html", context)


@term_editors
def make_up_choices(request: HttpRequest, term: Term) -> HttpResponse:
    current, form = _published(term), OneOffForm(request.GET)
    if not form.is_valid():
        raise Http404
    first = max(form.cleaned_data["date"], term.today())
    last = first + timedelta(DAYS_OFFERED - 1)
    usual = current.occurrences([class_owner(*form.key.class_key)], first, last)
    own = {(it.date, it.placement.start) for it in usual}  # free only because it was cancelled
    days = [
        (
            day,
            [it for it in make_up_vacancies(current, form.key, day) if (day, it.start) not in own],
        )
        for day in dates(first, last)
    ]
    context = {
        "term": term,
        "name": current.edition_on(first).data.class_label(form.key.class_key),
        "key": form.key,
        "first": first,
        "days": [
            (
                day,
                current.edition_on(day).holiday_on(day),
                [(it, time_label(day, it.start, it.end)) for it in found],
            )
            for day, found in days
        ],
    }
    return render(request, "publishing/make_up.html", context)


@require_POST
@term_editors
def add_one_off(request: HttpRequest, term: Term) -> HttpResponse:
    _published(term)
    form, site = OneOffForm(request.POST), site_url(request)
    if not form.is_valid():
        messages.error(
            request, " ".join(str(error) for errors in form.errors.values() for error in errors)
        )
        return redirect_back(request, reverse("one-offs", args=[term.pk]))
    given = form.cleaned_data
    if given["start"] is None:
        return _back(
            request,
            term,
            lambda: one_offs.cancel(term, form.key, given["date"], given["note"], site),
        )
    return _back(
        request,
        term,
        lambda: one_offs.make_up(
            term, form.key, given["date"], given["start"], given["room"], given["note"], site
        ),
    )


@require_POST
@term_editors
def undo_one_off(request: HttpRequest, term: Term, one_off_id: int) -> HttpResponse:
    one_off = get_object_or_404(term.oneoff_set, pk=one_off_id)
    return _back(request, term, lambda: one_offs.undo(one_off, site_url(request)))
