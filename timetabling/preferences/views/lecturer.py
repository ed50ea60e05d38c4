"""What a lecturer sees through a personal link."""

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from timetabling.faculty.listings import LISTINGS
from timetabling.faculty.models import Lecturer
from timetabling.faculty.pages import submit, suggestions
from timetabling.preferences.answers import earlier_self, leeway
from timetabling.preferences.forms import AnswerForm
from timetabling.preferences.links import link_holders, note_answer
from timetabling.preferences.models import LecturerLink, PreferenceRound


def _round_of(link: LecturerLink) -> PreferenceRound | None:
    return PreferenceRound.objects.filter(term=link.lecturer.term).first()


@link_holders
def lecturer_page(request: HttpRequest, link: LecturerLink) -> HttpResponse:
    """Leads to what matters now: the question while it is open, and later the timetable."""
    round_ = _round_of(link)
    is_published = link.lecturer.term.version_set.exists()
    is_asked = round_ is not None and round_.is_open and not (link.answered_at and is_published)
    return redirect("answer" if is_asked or not is_published else "lecturer-timetable", link.token)


@link_holders
def answer(request: HttpRequest, link: LecturerLink) -> HttpResponse:
    lecturer = link.lecturer
    round_ = _round_of(link)
    is_open = round_ is not None and round_.is_open

    def bind(data: QueryDict | None) -> AnswerForm:
        fresh = Lecturer.objects.get(pk=lecturer.pk)
        form = AnswerForm(data, fresh, round_.most_unavailable if round_ else None)
        form.fields["course"].widget.attrs["data-picker"] = reverse(
            "answer-courses", args=[link.token]
        )
        return form

    form, saved = submit(request, lecturer.term, bind) if is_open else (bind(None), None)
    if saved:
        note_answer(link)
        return redirect(f"{request.path}?saved")
    earlier = None if form.is_bound or link.answered_at or not is_open else earlier_self(lecturer)
    if earlier:
        form.suggest_from(earlier)
    levels = list(form.initial.values())
    context = {
        "link": link,
        "lecturer": lecturer,
        "round": round_,
        "is_open": is_open,
        "form": form,
        "earlier": earlier,
        "leeway": leeway(lecturer),
        "just_saved": "saved" in request.GET and not form.is_bound,
        "marked": {level: levels.count(level) for level in ("preferred", "avoid", "unavailable")},
    }
    is_too_late = request.method == "POST" and not is_open
    return render(request, "preferences/answer.html", context, status=403 if is_too_late else 200)


@link_holders
def answer_courses(request: HttpRequest, link: LecturerLink) -> HttpResponse:
    return suggestions(LISTINGS["courses"], link.lecturer.term, request.GET.get("q", ""))
