"""One person's timetable: classes picked by hand, a student's enrolments, a lecturer's load."""

from collections.abc import Callable
from functools import wraps

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from scheduler.formats.vocabulary import has_words
from scheduler.lectures.schedule import Schedule
from scheduler.report import where_label
from scheduler.term.rows import ClassKey, Owner
from scheduler.term.term import CREDIT_PARTS
from timetabling.preferences.links import dead_link, link_holders, private
from timetabling.preferences.models import LecturerLink
from timetabling.publishing.access import public
from timetabling.publishing.editions import class_owner
from timetabling.publishing.feeds import feed
from timetabling.publishing.lookup import shown
from timetabling.publishing.models import StudentLink
from timetabling.publishing.published import Published
from timetabling.publishing.views.public import MOST_FOUND, render_agenda, with_key
from timetabling.web.responses import download, site_url

MOST_PICKED = 40


def _picked(request: HttpRequest, published: Published) -> list[ClassKey]:
    """The classes in the address, which is all that there is to a picked timetable."""
    data = published.latest.data
    keys = [text.partition(";")[::2] for text in request.GET.getlist("c")]
    if group := request.GET.get("group"):
        related = data.group_tree.related
        keys += [key for key, it in data.offering.items() if group in related(it.groups)]
    return [key for key in dict.fromkeys(keys) if key in data.offering][:MOST_PICKED]


def _query(keys: list[ClassKey], **more: str) -> str:
    return "?" + urlencode(
        {"c": [";".join(key) for key in keys], **{k: v for k, v in more.items() if v}}, doseq=True
    )


@public
def my_timetable(request: HttpRequest, published: Published) -> HttpResponse:
    edition, picked, words = (
        published.latest,
        _picked(request, published),
        request.GET.get("q", "")[:100].strip(),
    )
    data, slug = edition.data, published.term.slug

    def entry(key: ClassKey) -> dict[str, object]:
        own = edition.meetings_of([class_owner(*key)])
        apart = (it for it in picked if data.lead(it) != data.lead(key))
        others = edition.meetings_of([class_owner(*it) for it in apart])
        toggled = [it for it in picked if it != key] if key in picked else [*picked, key]
        return {
            "name": data.class_label(key),
            "groups": ", ".join(data.offering[key].groups),
            "times": [where_label(placement) for placement in own],
            "clashes": list(
                dict.fromkeys(
                    data.class_label(it.class_key) for it in others if any(map(it.overlaps, own))
                )
            ),
            "toggle": _query(toggled, q=words),
            "value": ";".join(key),
        }

    found = [
        key
        for key, it in (data.offering.items() if words else ())
        if key not in picked and has_words(words, data.class_label(key), it.course, *it.groups)
    ]
    path = with_key(published, reverse("my-feed", args=[slug]), c=[";".join(key) for key in picked])
    return render_agenda(
        request,
        published,
        "mine",
        [class_owner(*key) for key in picked],
        "own",
        path,
        title=_("My timetable"),
        words=words,
        picked=[entry(key) for key in picked],
        found=[entry(key) for key in found[:MOST_FOUND]],
        keep=site_url(request) + request.path + _query(picked),
    )


@public
def my_feed(request: HttpRequest, published: Published) -> HttpResponse:
    owners = [class_owner(*key) for key in _picked(request, published)]
    return download(feed(published, owners, _("My timetable")), "timetable", "ics")


def student_link_holders(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Hands the view the link that the address holds, and what is published of its term."""

    @wraps(view)
    def checked(request: HttpRequest, token: str) -> HttpResponse:
        link = StudentLink.objects.select_related("student").filter(token=token).first()
        published = link and shown(term=link.student.term_id)
        return private(view(request, link, published)) if published else dead_link(request)

    return checked


@student_link_holders
def student_page(request: HttpRequest, link: StudentLink, published: Published) -> HttpResponse:
    owners, title = (
        published.owners_for_student(link.student.code),
        link.student.name or link.student.code,
    )
    return render_agenda(
        request,
        published,
        "personal",
        owners,
        "own",
        reverse("student-feed", args=[link.token]),
        title=title,
    )


@student_link_holders
def student_feed(request: HttpRequest, link: StudentLink, published: Published) -> HttpResponse:
    return download(
        feed(published, published.owners_for_student(link.student.code), _("My timetable")),
        "timetable",
        "ics",
    )


@link_holders
def lecturer_timetable(request: HttpRequest, link: LecturerLink) -> HttpResponse:
    lecturer = link.lecturer
    if (published := shown(term=lecturer.term)) is None:
        return render(request, "publishing/unpublished.html", {"link": link})
    data = published.latest.data
    schedule = Schedule(data, published.latest.timetable)
    load = [
        (data.joint_label(key), data.load_of(key, lecturer.code, schedule.team(key)) / CREDIT_PARTS)
        for key in schedule.classes_taught.get(lecturer.code, ())
    ]
    return render_agenda(
        request,
        published,
        "personal",
        [Owner("lecturer", lecturer.code)],
        "lecturer",
        reverse("lecturer-feed", args=[link.token]),
        title=lecturer.name or lecturer.code,
        link=link,
        load=load,
        credits=sum(share for __, share in load),
    )


@link_holders
def lecturer_feed(request: HttpRequest, link: LecturerLink) -> HttpResponse:
    if (published := shown(term=link.lecturer.term)) is None:
        raise Http404
    return download(
        feed(published, [Owner("lecturer", link.lecturer.code)], _("My timetable")),
        "timetable",
        "ics",
    )
