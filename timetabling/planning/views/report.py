"""A timetable's violation report, and its pictures."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from scheduler import RULES, Violation
from scheduler.differences import owners_of
from scheduler.judging import obstacles
from scheduler.report import describe
from scheduler.term.rows import Owner, Period
from timetabling.accounts.access import term_readers
from timetabling.faculty.models import Term
from timetabling.planning.drafts import Draft
from timetabling.planning.models import Timetable
from timetabling.planning.views.exam_charts import exam_charts
from timetabling.planning.views.opening import anchor_of, opened, render_tab, week_url
from timetabling.preferences.grid import grid_rows
from timetabling.web import weeks
from timetabling.web.responses import page_of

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
def report(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    stored, draft = opened(term, number)
    data, found, only = draft.data, draft.report, request.GET.get("rule")

    def lines(cases: Any) -> list[tuple[Any, Violation, str]]:
        return [(describe(data, case), case, _grid_url(stored, draft, case)) for case in cases]

    if only in RULES:
        page = page_of(request, [case for case in found.violations if case.rule == only], 100)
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
        request, stored, "report", report=found, tallies=tallies, unplaced=unplaced, page=page
    )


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
    groups = [group.code for group in data.groups if programme in ("", group.programme)]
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
