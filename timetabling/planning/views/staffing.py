"""Each lecturer's load, and the choices that the search made, to keep or to change."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from scheduler.base.text import say
from scheduler.term.rows import ClassKey
from timetabling.accounts.access import term_readers
from timetabling.faculty.mapping import Keys
from timetabling.faculty.models import Lecturer, Offering, Term
from timetabling.faculty.store import changing
from timetabling.history.models import record
from timetabling.planning.drafts import Draft
from timetabling.planning.views.opening import opened, render_tab
from timetabling.planning.views.report import load_bars
from timetabling.web.responses import page_of, whole_numbers


def _assigned(draft: Draft) -> dict[ClassKey, str]:
    """Each class that the term left open, with whom the search gave it, or ""."""
    staff = {p.class_key: p.lecturers[0] for p in draft.timetable.placements if p.lecturers}
    return {key: staff.get(key, "") for key in draft.data.leading if key not in draft.data.teams}


def _keep(request: HttpRequest, term: Term) -> None:
    """Name the chosen lecturer in each ticked class. An unticked one is opened again."""
    lecturers, kept = term.lecturer_set.in_bulk(), whole_numbers(request.POST.getlist("keep"))
    with changing(term):
        for offering in term.offering_set.filter(
            pk__in=whole_numbers(request.POST.getlist("shown"))
        ):
            chosen = [
                lecturers[pk]
                for pk in whole_numbers([request.POST.get(f"lecturer-{offering.pk}", "")])
                if pk in lecturers
            ]
            was = whole_numbers([request.POST.get(f"named-{offering.pk}", "")])
            wanted = chosen if offering.pk in kept else []
            if [lecturer.pk for lecturer in wanted] != was:
                offering.lecturers.set(wanted)
                record(
                    term, say("Changed {name}: {fields}.", name=offering, fields=say("Lecturers"))
                )
    messages.success(
        request, _("Saved. The next run keeps these lecturers, and chooses the others.")
    )


@term_readers
def staffing(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    stored, draft = opened(term, number)
    if stored.is_exams:
        return redirect(stored)
    if request.method == "POST":
        _keep(request, term)
        return redirect(request.get_full_path())
    data, keys, assigned = draft.data, Keys(term), _assigned(draft)
    ids, lecturer_ids = keys.ids(Offering), keys.ids(Lecturer)
    page = page_of(request, [key for key in assigned if key in ids], 100)
    offerings = term.offering_set.prefetch_related("lecturers").in_bulk([ids[key] for key in page])
    rows = []
    for key in page:
        named = next(iter(offerings[ids[key]].lecturers.all()), None)
        code = named.code if named else assigned[key]
        known = data.lecturer.get(code)
        rows.append(
            {
                "id": ids[key],
                "title": data.class_label(key),
                "credits": data.course[key[0]].credits,
                "lecturer_id": lecturer_ids.get(code),
                "name": (known and known.name) or code,
                "named": named,
                "preference": data.preferences[key[0]].get(code),
            }
        )
    bars = load_bars(
        stored, draft, [load for load in draft.measures.loads if not load.lecturer.on_leave]
    )
    bars.sort(key=lambda bar: not bar["is_off"])
    return render_tab(
        request, stored, "staffing", rows=rows, page=page, bars=bars[:200], is_cut=len(bars) > 200
    )
