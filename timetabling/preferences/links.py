"""Making, mailing and honouring lecturers' personal links."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from functools import wraps

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone, translation
from django.utils.cache import add_never_cache_headers
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from scheduler.base.text import say
from timetabling.faculty.models import Lecturer, Term
from timetabling.history.models import acting_as, record
from timetabling.mail.letters import post
from timetabling.mail.models import Letter
from timetabling.preferences.models import LecturerLink, PreferenceRound, new_token

GRACE = timedelta(days=30)  # for which a link outlasts its term
USUAL_TERM = timedelta(days=180)  # assumed where a term has no last day


def expiry(term: Term) -> date:
    """The last day of a new link. It outlasts the round, because it later shows the timetable."""
    deadlines = PreferenceRound.objects.filter(term=term).values_list("deadline", flat=True)
    return max(term.last_day or term.today() + USUAL_TERM, term.today(), *deadlines) + GRACE


def links_of(term: Term) -> QuerySet[LecturerLink]:
    links = LecturerLink.objects.filter(lecturer__term=term)
    return links.select_related("lecturer").prefetch_related("lecturer__term")


def issue_links(term: Term, *, extend: bool = False) -> None:
    """Give a link to each lecturer who never had one. `extend` also lengthens the others' lives."""
    until = expiry(term)
    lacking = term.lecturer_set.filter(link=None)
    made = [LecturerLink(lecturer=lecturer, expires_on=until) for lecturer in lacking]
    LecturerLink.objects.bulk_create(made, ignore_conflicts=True)
    if extend:
        links_of(term).filter(expires_on__lt=until).update(expires_on=until)


@transaction.atomic
def save_round(round_: PreferenceRound) -> None:
    """Every lecturer then has a link that lasts past the deadline."""
    round_.save()
    issue_links(round_.term, extend=True)
    record(round_.term, say("Set the last day for preferences to {date}.", date=round_.deadline))


def replace_link(lecturer: Lecturer, *, revoke: bool) -> None:
    """End the old link, and unless `revoke` make a new one."""
    values = {
        "token": None if revoke else new_token(),
        "expires_on": expiry(lecturer.term),
        "mailed_at": None,
    }
    link, __ = LecturerLink.objects.update_or_create(values, lecturer=lecturer)
    link.formertoken_set.all().delete()


def count_as_answered(lecturer: Lecturer) -> bool:
    """Treat what staff entered as the lecturer's answer. Returns False if there is no round."""
    if not PreferenceRound.objects.filter(term=lecturer.term).exists():
        return False
    answered = {"answered_at": timezone.now()}
    LecturerLink.objects.update_or_create(
        answered, answered | {"expires_on": expiry(lecturer.term)}, lecturer=lecturer
    )
    return True


def note_answer(link: LecturerLink) -> None:
    """Remember that the link's holder has answered, and in which language."""
    LecturerLink.objects.filter(pk=link.pk).update(
        answered_at=timezone.now(), language=translation.get_language()
    )


def write_to(
    links: Iterable[LecturerLink], compose: Callable[[LecturerLink], tuple[str, str]]
) -> int:
    """Mail each lecturer a subject and body, composed in the language that they last used."""
    letters = []
    for link in links:
        with translation.override(link.language or translation.get_language()):
            subject, body = compose(link)
            greeting = _("Dear {name},").format(name=link.lecturer.name or link.lecturer.code)
            letters.append(
                Letter(
                    term_id=link.lecturer.term_id,
                    recipient=link.lecturer.email,
                    subject=subject,
                    body=f"{greeting}\n\n{body}",
                )
            )
    return post(letters)


def invite(round_: PreferenceRound, site: str) -> int:
    """Mail everyone who has not answered. For those who were mailed before, it is a reminder."""
    waiting = links_of(round_.term).filter(answered_at=None, lecturer__on_leave=False)
    links = [link for link in waiting.exclude(lecturer__email="") if link.works]

    def compose(link: LecturerLink) -> tuple[str, str]:
        subject = (
            _("Reminder: your teaching times for {term}")
            if link.mailed_at
            else _("Your teaching times for {term}")
        )
        request = _("Please mark when you can teach in {term}, by {deadline}. It takes a minute:")
        paragraphs = (
            request.format(term=round_.term, deadline=date_format(round_.deadline, "l, j F Y")),
            site + link.get_absolute_url(),
            round_.message,
            _("The link is yours alone. Please do not pass it on."),
        )
        return subject.format(term=round_.term), "\n\n".join(filter(None, paragraphs))

    if count := write_to(links, compose):
        LecturerLink.objects.filter(pk__in=[link.pk for link in links]).update(
            mailed_at=timezone.now()
        )
    return count


def private(response: HttpResponse) -> HttpResponse:
    """Keep the response out of caches and search engines."""
    add_never_cache_headers(response)
    response["X-Robots-Tag"] = "noindex"
    return response


def dead_link(request: HttpRequest) -> HttpResponse:
    """The same for wrong, expired and revoked links, so that it tells nothing about anyone."""
    return private(render(request, "preferences/dead_link.html", status=404))


def link_holders(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Hands the view the working link that the address holds."""

    @wraps(view)
    def checked(request: HttpRequest, token: str, **arguments: object) -> HttpResponse:
        links = LecturerLink.objects.select_related("lecturer__term")
        link = links.filter(token=token).first() or links.filter(formertoken__token=token).first()
        if link is None or not link.works:
            return dead_link(request)
        with timezone.override(link.lecturer.term.zone), acting_as(link.lecturer):
            return private(view(request, link, **arguments))

    return checked
