"""Excel, CSV and PDF: of the term's data, a draft or a published version."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from timetabling.accounts.access import term_readers
from timetabling.faculty.models import Term
from timetabling.hosting.models import Worker
from timetabling.publishing.exports.files import File
from timetabling.publishing.exports.orders import order
from timetabling.publishing.models import Export
from timetabling.web.responses import download, site_url


@term_readers
def file_of(
    request: HttpRequest,
    term: Term,
    source: str,
    number: int = 0,
    name: str = "workbook",
    suffix: str = "xlsx",
) -> HttpResponse:
    """A program gets the file, however long it takes. Links on pages say that they can `wait`."""
    file = File(term, source, number, name, suffix, site_url(request))
    file.check()
    if "wait" in request.GET and file.takes_long:
        return redirect("export", term.pk, order(file).pk)
    return download(file.content(), file.title, suffix, inline=suffix == "pdf")


@term_readers
def export_page(request: HttpRequest, term: Term, export_id: int) -> HttpResponse:
    export = get_object_or_404(term.export_set.defer("content"), pk=export_id)
    if "file" in request.GET and export.status == Export.Status.DONE:
        return download(bytes(export.content), export.title, export.suffix)
    if "HX-Request" in request.headers and export.status != Export.Status.MAKING:
        return HttpResponse(headers={"HX-Refresh": "true"})
    context = {"term": term, "export": export, "no_worker": not Worker.alive().exists()}
    return render(request, "publishing/export.html", context)
