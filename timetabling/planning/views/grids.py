"""A timetable's master grid and weekly grids."""

import json
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from scheduler import Placement
from scheduler.term.rows import Owner
from timetabling.accounts.access import term_editors, term_readers
from timetabling.faculty.models import Term
from timetabling.planning.drafts import Draft
from timetabling.planning.models import Timetable
from timetabling.planning.views.opening import anchor_of, opened, render_tab
from timetabling.web import weeks
from timetabling.web.layout import Card
from timetabling.web.responses import page_of

WHOLE_WEEK_UP_TO = 600  # meetings; a larger timetable shows one day at a time
ROOMS_ON_A_PAGE = 40
MOST_IN_TRAY = 60


def editing(draft: Draft, request: Any) -> dict[str, Any]:
    """What planning/editor.html needs."""
    waiting = dict.fromkeys(map(draft.editor.unit, draft.report.unplaced[:MOST_IN_TRAY]))
    tray = [(json.dumps(key), draft.data.class_label(key.class_key)) for key in waiting]
    return {"is_editable": request.user.can_edit, "tray": tray}


def decorator(stored: Timetable, draft: Draft, request: Any) -> weeks.Decorate:
    pointed_at = request.GET.getlist("show")

    def decorate(card: Card, placement: Any) -> None:
        if isinstance(placement, Placement):  # joint classes move, and are pinned, as their lead
            placement = placement.of_class(draft.data.lead(placement.class_key))
        key, card.anchor = placement.unit, anchor_of(placement)
        card.key = json.dumps(key) if request.user.can_edit else ""
        if key in draft.broken:
            card.flag, card.state = _("Breaks a hard rule"), "broken"
        elif key in draft.data.pins or key in stored.pinned:
            card.flag = _("Pinned")
        if card.anchor in pointed_at:
            card.state += " pointed"

    return decorate


@term_readers
def timetable_list(request: HttpRequest, term: Term) -> HttpResponse:
    rows = term.timetable_set.select_related("run__scenario").defer(
        "rows", "run__start", "run__curve"
    )
    published = dict(term.version_set.order_by("number").values_list("source", "number"))
    page = page_of(request, rows, 25)
    listed = [(it, published.get(it.stamp)) for it in page]
    return render(request, "planning/timetables.html", {"term": term, "page": page, "rows": listed})


@require_POST
@term_editors
@transaction.atomic
def delete_timetable(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    stored = get_object_or_404(term.timetable_set, number=number)
    messages.success(request, _("Deleted {name}.").format(name=stored))
    stored.delete()
    return redirect("timetables", term.pk)


@term_readers
def master(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    stored, draft = opened(term, number)
    data, programme = draft.data, request.GET.get("programme", "")
    placements = [
        p for p in draft.timetable.placements if weeks.in_programme(data, p.class_key, programme)
    ]
    made, has_whole_week = (
        weeks.Grids(data, draft.timetable, decorator(stored, draft, request)),
        len(placements) <= WHOLE_WEEK_UP_TO,
    )
    days = [(str(day), weeks.day_title(day)) for day in made.days]
    shown = [day for day in made.days if str(day) == request.GET.get("day")] or list(made.days)[
        : None if has_whole_week else 1
    ]
    used = made.rooms_in_use(placements)
    # An empty room is a place to move to, so it comes last but is there.
    rooms: Any = page_of(request, list(dict.fromkeys([*used, *data.room])), ROOMS_ON_A_PAGE)
    grids = [(weeks.day_title(day), made.master(placements, day, rooms)) for day in shown]
    return render_tab(
        request,
        stored,
        "master",
        grids=grids,
        days=days,
        shown=[str(day) for day in shown],
        has_whole_week=has_whole_week,
        **editing(draft, request),
        programmes=weeks.programmes(data),
        page=rooms,
    )


@term_readers
def weekly(request: HttpRequest, term: Term, number: int, view: str) -> HttpResponse:
    stored, draft = opened(term, number)
    if view not in weeks.VIEWS:
        raise Http404
    data = draft.data
    owners = sorted(
        ((data.name_of(Owner(view, code)), code) for code in getattr(data, view)),
        key=lambda it: it[0].casefold(),
    )
    codes = [code for _, code in owners]
    busy = (code for code in codes if Owner(view, code) in draft.weeks)
    code = request.GET.get("code") or next(busy, "")
    if code not in codes:
        return render_tab(
            request, stored, "weekly", view=view, title=weeks.VIEWS[view], owners=owners
        )
    made = weeks.Grids(data, draft.timetable, decorator(stored, draft, request))
    placements, at = draft.weeks.get(Owner(view, code), []), codes.index(code)
    return render_tab(
        request,
        stored,
        "weekly",
        view=view,
        title=weeks.VIEWS[view],
        owners=owners,
        code=code,
        name=owners[at][0],
        previous=codes[at - 1],
        following=codes[(at + 1) % len(codes)],
        layout=made.weekly(placements, view),
        **editing(draft, request),
    )
