"""Publishing, the published versions, and students' links."""

from collections.abc import Callable
from contextlib import nullcontext

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from scheduler.formats.grids import csv_bytes
from scheduler.reports.differences import who_is_affected
from scheduler.reports.report import describe
from timetabling.accounts.access import term_editors, term_readers
from timetabling.faculty.listings import LISTINGS
from timetabling.faculty.models import Term
from timetabling.mail import letters
from timetabling.planning.drafts import working_timetables
from timetabling.publishing import releases, student_links
from timetabling.publishing.forms import PublicationForm, PublishForm
from timetabling.publishing.models import Publication, StudentLink
from timetabling.publishing.releases import Candidate, republishing
from timetabling.web.responses import download, page_of, posted, site_url, whole_numbers

MOST_LISTED = 20


@term_readers
def overview(request: HttpRequest, term: Term) -> HttpResponse:
    publication = Publication.objects.filter(term=term).first() or Publication(term=term)
    form = PublicationForm(None, instance=publication)
    if request.method == "POST":
        with republishing(term) as locked:
            form = PublicationForm(request.POST, instance=locked)
            if form.is_valid():  # which also writes its values into `locked`
                messages.success(request, _("Saved {name}.").format(name=term))
                return redirect("publishing", term.pk)
            locked.refresh_from_db()
    context = {
        "term": term,
        "publication": publication,
        "form": form,
        "versions": term.version_set.defer("rows"),
        "latest": working_timetables(term).first(),
        "address": site_url(request) + reverse("public-term", args=[term.slug]),
        "failures": letters.failures(term, request.user),
        "withdrawn": releases.withdrawn_subjects(publication),
    }
    return render(request, "publishing/overview.html", context)


def _confirm(
    request: HttpRequest, term: Term, title: str, prepare: Callable[[], Candidate]
) -> HttpResponse:
    """Show what would change, and publish exactly that."""
    with releases.locked(term) if request.method == "POST" else nullcontext():
        candidate = prepare()
        form = PublishForm(posted(request), candidate)
        if form.is_valid():
            messages.success(
                request,
                _("{version} is published.").format(version=form.publish(site_url(request))),
            )
            if not form.clashes:
                return redirect("publishing", term.pk)
            advice = _("A make-up meeting now clashes. Take it back, and set it at another time.")
            messages.warning(request, advice)
            return redirect("one-offs", term.pk)
    data, report = candidate.draft.data, candidate.draft.report
    context = {
        "term": term,
        "title": title,
        "candidate": candidate,
        "form": form,
        "report": report,
        "unplaced": [data.class_label(key.class_key) for key in report.unplaced[:MOST_LISTED]],
        "broken": [describe(data, case) for case in report.violations if case.hard][:MOST_LISTED],
        "page": page_of(request, candidate.moves, 100),
        **who_is_affected(candidate.draft.data, candidate.moves),
        "can_mail": settings.MAIL_IS_SET_UP,
    }
    return render(request, "publishing/confirm.html", context)


@term_editors
def publish_timetable(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    title = _("Publish timetable {n}").format(n=number)
    return _confirm(
        request,
        term,
        title,
        lambda: Candidate.of_timetable(get_object_or_404(term.timetable_set, number=number)),
    )


@term_editors
def restore_version(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    title = _("Restore version {n}").format(n=number)
    return _confirm(
        request,
        term,
        title,
        lambda: Candidate.of_version(get_object_or_404(term.version_set, number=number)),
    )


@require_POST
@term_editors
def show_or_withdraw(request: HttpRequest, term: Term) -> HttpResponse:
    releases.set_shown(term, is_shown="show" in request.POST)
    return redirect("publishing", term.pk)


@term_editors
def student_link_list(request: HttpRequest, term: Term) -> HttpResponse:
    students, site = LISTINGS["students"].rows(term, request.GET.get("q", "")), site_url(request)
    if "download" in request.GET:
        header = (_("Code"), _("Name"), _("Email"), _("Personal link"))
        return download(
            csv_bytes([header, *student_links.addresses(students, site)]),
            f"{term.name} links",
            "csv",
        )
    if request.method == "POST":
        if replaced := whole_numbers(request.POST.getlist("replace")):
            StudentLink.objects.filter(student__term=term, student__in=replaced).delete()
            messages.success(request, _("The old link no longer works."))
        else:
            messages.success(
                request,
                _("Emails on their way: {n}.").format(
                    n=student_links.mail_links(term, students, site)
                ),
            )
        return redirect(request.get_full_path())
    page = page_of(request, students)
    links = {
        row[0]: row[3]
        for row in student_links.addresses(
            term.student_set.filter(pk__in=[s.pk for s in page]), site
        )
    }
    context = {
        "term": term,
        "page": page,
        "rows": [(s, links[s.code]) for s in page],
        "can_mail": settings.MAIL_IS_SET_UP,
    }
    return render(request, "publishing/student_links.html", context)
