"""A timetable's violation report, and its pictures."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from scheduler import RULES, InputError, Violation
from scheduler.lectures.settling import WAYS, ways_to_settle
from scheduler.reports.differences import owners_of
from scheduler.reports.report import describe
from scheduler.solving.judging import obstacles
from scheduler.term.rows import Owner, Period
from timetabling.accounts.access import StaffRequest, term_editors, term_readers
from timetabling.faculty.models import Term
from timetabling.planning.drafts import Draft
from timetabling.planning.models import Timetable
from timetabling.planning.settling import identity_of, settle_clash
from timetabling.planning.views.exam_charts import exam_charts
from timetabling.planning.views.opening import anchor_of, opened, render_tab, week_url
from timetabling.preferences.grid import grid_rows
from timetabling.web import weeks
from timetabling.web.responses import page_of, redirect_back

CASES_AT_FIRST = 8
UNPLACED_ON_A_PAGE = 10
BARS_ON_A_PAGE = 120


def _grid_url(stored: Timetable, draft: Draft, case: Violation) -> str:
    """The weekly grid that shows the case best, pointing at its meetings."""
    owners = [case.owner] if case.owner else []
    owners += owners_of(draft.data, case.placements[0]) if case.placements else []
    if (owner := next((it for it in owners if it.kind in weeks.VIEWS), None)) is None:
        return stored.get_absolute_url()
    anchors = [anchor_of(placement) for placement in case.placements[:12]]
    return (
        week_url(stored, owner)
        + "".join(f"&show={a}" for a in anchors)
        + "".join(f"#{a}" for a in anchors[:1])
    )


@term_readers
def report(request: StaffRequest, term: Term, number: int) -> HttpResponse:
    stored, draft = opened(term, number)
    data, found, only = draft.data, draft.report, request.GET.get("rule")

    may_settle = request.user.can_edit and not stored.is_exams

    def line(case: Violation) -> dict[str, Any]:
        ways = ways_to_settle(data, case) if may_settle else []
        return {
            "sentence": describe(data, case),
            "cost": case.cost,
            "url": _grid_url(stored, draft, case),
            "ways": [(way, WAYS[way]) for way in ways],
            "identity": identity_of(case) if ways else "",
        }

    def lines(cases: Any) -> list[dict[str, Any]]:
        return list(map(line, cases))

    if only in RULES:
        cases = [case for case in (*found.violations, *found.accepted) if case.rule == only]
        page = page_of(request, cases, 100)
        return render_tab(
            request, stored, "rule_cases", rule=RULES[only], page=page, lines=lines(page)
        )
    page = page_of(request, found.unplaced, UNPLACED_ON_A_PAGE)
    blocking = obstacles(data, draft.timetable) if found.unplaced else None
    unplaced = [(blocking.name(key), blocking.reasons(key)) for key in page if blocking]
    tallies = [
        (tally, RULES[tally.rule], lines(tally.cases[:CASES_AT_FIRST])) for tally in found.tallies
    ]
    return render_tab(
        request,
        stored,
        "report",
        report=found,
        tallies=tallies,
        unplaced=unplaced,
        page=page,
        accepted=lines(found.accepted[:CASES_AT_FIRST]),
    )


@require_POST
@term_editors
def settle(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    stored, __ = opened(term, number)
    try:
        settle_clash(stored, request.POST.get("case", ""), request.POST.get("way", ""))
        messages.success(request, _("Settled, and saved in the term's data."))
    except InputError as error:
        messages.error(request, " ".join(str(fault.message) for fault in error.faults))
    return redirect_back(request, reverse("report", args=[term.pk, number]))


def shade(value: float, most: float) -> int:
    """One of the stylesheet's five shades. Only nothing at all gets the lightest."""
    return min(4, 1 + int(4 * value / most)) if value and most else 0


def load_bars(stored: Timetable, draft: Draft, lecturers: Any) -> list[dict[str, Any]]:
    loads = draft.measures.loads
    scale = max((max(it.credits, it.lecturer.max_credits or 0) for it in loads), default=0) or 1
    off_range = {case.owner for case in draft.report.violations if case.rule == "lecturer_load"}
    return [
        {
            "load": load,
            "name": load.lecturer.name or load.lecturer.code,
            "url": week_url(stored, Owner("lecturer", load.lecturer.code)),
            "width": round(100 * load.credits / scale),
            "low": round(100 * (load.lecturer.min_credits or 0) / scale),
            "high": round(
                100
                * (scale if load.lecturer.max_credits is None else load.lecturer.max_credits)
                / scale
            ),
            "is_off": Owner("lecturer", load.lecturer.code) in off_range,
        }
        for load in lecturers
    ]


@term_readers
def charts(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    stored, draft = opened(term, number)
    if stored.is_exams:
        return exam_charts(request, stored, draft)
    data, measures, programme = draft.data, draft.measures, request.GET.get("programme", "")
    listed = (group.code for group in data.groups if programme in ("", group.programme))
    groups = data.group_tree.smallest_parts(listed)
    placements = (p for code in groups for p in draft.weeks.get(Owner("group", code), ()))
    teaching = {code for placement in placements for code in placement.lecturers}
    loads = [load for load in measures.loads if not programme or load.lecturer.code in teaching]
    longest_day = max(measures.group_periods.values(), default=0)

    def room_cell(period: Period) -> tuple[int, int]:
        used = measures.rooms_in_use[period.day, data.week.days[period.day].index(period)]
        return used, shade(used, len(data.rooms))

    room_rows = [
        (row.usual, [period and room_cell(period) for period in row.periods])
        for row in grid_rows(data.week)
    ]
    group_rows = [
        (
            code,
            week_url(stored, Owner("group", code)),
            [
                (n := measures.group_periods[code, day], shade(n, longest_day))
                for day in data.week.days
            ],
        )
        for code in groups[:BARS_ON_A_PAGE]
    ]
    return render_tab(
        request,
        stored,
        "charts",
        measures=measures,
        days=data.week.days,
        rooms=len(data.rooms),
        room_rows=room_rows,
        group_rows=group_rows,
        bars=load_bars(stored, draft, loads[:BARS_ON_A_PAGE]),
        programmes=weeks.programmes(data),
        is_cut=max(len(groups), len(loads)) > BARS_ON_A_PAGE,
    )
