"""Excel, CSV and PDF, of a draft or of a published version."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from scheduler.formats.grids import csv_bytes
from timetabling.accounts.access import term_readers
from timetabling.faculty.models import Term
from timetabling.planning.views.opening import opened
from timetabling.publishing.editions import edition_of
from timetabling.publishing.exports import excel, pdf
from timetabling.publishing.exports.papers import Papers
from timetabling.publishing.exports.sources import papers_of_draft, papers_of_version
from timetabling.web.responses import download, site_url


def _export(papers: Papers, name: str, suffix: str) -> HttpResponse:
    filename = f"{papers.data.about.name} {papers.label} {name}"
    if (name, suffix) == ("timetable", "xlsx"):
        return download(excel.render(papers), filename, suffix)
    if (name, suffix) == ("timetable", "csv"):
        return download(csv_bytes(papers.flat_list()), filename, suffix)
    if suffix != "pdf" or name not in papers.sections():
        raise Http404
    return download(
        pdf.render(papers, papers.pages(name, pdf.ROOMS_ON_A_PAGE)), filename, suffix, inline=True
    )


@term_readers
def of_timetable(
    request: HttpRequest, term: Term, number: int, name: str, suffix: str
) -> HttpResponse:
    return _export(papers_of_draft(*opened(term, number)), name, suffix)


@term_readers
def of_version(
    request: HttpRequest, term: Term, number: int, name: str, suffix: str
) -> HttpResponse:
    edition = edition_of(get_object_or_404(term.version_set.defer("rows"), number=number))
    return _export(papers_of_version(edition, term.publication, site_url(request)), name, suffix)
