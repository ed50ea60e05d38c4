from dataclasses import replace
from pathlib import PurePath

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from scheduler import Fault, InputError
from scheduler.formats import exam_sheet
from scheduler.formats.grids import Grid, check_size, parse_grids, xlsx_bytes
from scheduler.formats.workbook import term_to_grids
from scheduler.text import say
from timetabling.accounts.access import administrators_only, term_editors, term_readers
from timetabling.faculty.models import Term
from timetabling.faculty.store import current_data
from timetabling.imports.importing import import_grids
from timetabling.planning.views.opening import opened
from timetabling.web.responses import download

MOST_FAULTS_SHOWN = 1000
MOST_WARNINGS_SHOWN = 5


def _uploaded_grids(request: HttpRequest) -> list[Grid]:
    grids: list[Grid] = []
    faults: list[Fault] = []
    for file in request.FILES.getlist("files"):
        try:
            check_size(file.name or "", file.size or 0)
            grids += parse_grids(file.name or "", file.read())
        except InputError as error:
            faults += error.faults
    if faults or not grids:
        raise InputError(faults or say("Choose a file first."))
    return grids


def _upload(request: HttpRequest, term: Term | None) -> HttpResponse:
    context: dict[str, object] = {"term": term}
    if request.method != "POST":
        return render(request, "imports/upload.html", context)
    try:
        grids = _uploaded_grids(request)
        stem = PurePath(request.FILES.getlist("files")[0].name or "").stem
        imported = import_grids(grids, term, request.POST.get("name", ""), stem)
    except InputError as error:
        context |= {"faults": error.faults[:MOST_FAULTS_SHOWN], "count": len(error.faults)}
        return render(request, "imports/upload.html", context)
    text = _("The term now has {classes} classes, {lecturers} lecturers and {rooms} rooms.")
    messages.success(request, text.format(**imported.counts))
    for warning in imported.warnings[:MOST_WARNINGS_SHOWN]:
        messages.warning(request, str(warning))
    return redirect(imported.term)


@administrators_only
def upload_new(request: HttpRequest) -> HttpResponse:
    return _upload(request, None)


@term_editors
def upload_into(request: HttpRequest, term: Term) -> HttpResponse:
    return _upload(request, term)


@term_readers
def term_workbook(request: HttpRequest, term: Term) -> HttpResponse:
    return download(xlsx_bytes(term_to_grids(current_data(term))), term.name, "xlsx")


@term_readers
def timetable_workbook(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    """The data that a timetable was made from, with the timetable as one more sheet."""
    stored, draft = opened(term, number)
    if stored.is_exams:
        grids = [*term_to_grids(draft.data), exam_sheet.to_grid(draft.data, draft.timetable)]
    else:
        grids = term_to_grids(
            replace(draft.data, bookings=tuple(draft.timetable.as_bookings(draft.data)))
        )
    return download(xlsx_bytes(grids), f"{term.name} {stored}", "xlsx")
