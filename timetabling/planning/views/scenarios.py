"""Scenarios, side by side."""

from collections.abc import Callable, Iterator
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from scheduler import RULES, InputError
from scheduler.lectures.measures import percent
from timetabling.accounts.access import term_editors, term_readers
from timetabling.faculty.models import Term
from timetabling.planning import runs, scenarios
from timetabling.planning.drafts import Draft
from timetabling.planning.forms import CompareForm, ScenarioForm
from timetabling.planning.models import Scenario
from timetabling.planning.scenarios import Outcome, spread
from timetabling.planning.views.opening import chosen_subject
from timetabling.web.responses import posted


def _figures(outcomes: list[Outcome], *, of_exams: bool) -> Iterator[tuple[str, str, list[Any]]]:
    """Each row's title, its unit, and each scenario's mean and deviation."""

    def row(read: Callable[[Draft], float | None]) -> list[Any]:
        return [spread([read(draft) for draft in it.drafts]) for it in outcomes]

    yield _("Placed"), "%", row(lambda it: percent(it.report.placed, it.report.total))
    if of_exams:
        yield _("Hard rules broken"), "", row(lambda it: it.report.hard)
        yield _("Days used"), "", row(lambda it: it.measures.days)
        yield (
            _("With two in a day"),
            "%",
            row(lambda it: percent(it.measures.with_two_in_a_day, it.measures.students)),
        )
        yield (
            _("With two back to back"),
            "%",
            row(lambda it: percent(it.measures.with_two_in_a_row, it.measures.students)),
        )
    else:
        yield _("Meetings that break a hard rule"), "%", row(lambda it: it.measures.hard)
        yield _("Meetings that break a weighted rule"), "%", row(lambda it: it.measures.soft)
        yield _("Lecturers' wishes met"), "%", row(lambda it: it.measures.wishes_met)
        yield _("Use of ordinary rooms"), "%", row(lambda it: it.measures.ordinary_rooms)
        yield _("Use of special rooms"), "%", row(lambda it: it.measures.special_rooms)
    yield _("Cost"), "", row(lambda it: it.report.cost)
    seconds = (
        [run.progress["seconds"] for run in it.runs if run.progress and not run.is_active]
        for it in outcomes
    )
    yield _("Seconds"), "", list(map(spread, seconds))


def _violations(outcomes: list[Outcome]) -> Iterator[tuple[Any, list[Any]]]:
    """Each broken rule with each scenario's amount, and that as a share of the meetings."""
    for name, rule in RULES.items():
        if any(draft.report.amount(name) for it in outcomes for draft in it.drafts):
            amounts = [
                spread([draft.report.amount(name) for draft in it.drafts]) for it in outcomes
            ]
            shares = [
                it.best and amount and percent(amount[0], it.best.total)
                for it, amount in zip(outcomes, amounts, strict=True)
            ]
            yield rule.title, list(zip(amounts, shares, strict=True))


@term_readers
def comparison(request: HttpRequest, term: Term) -> HttpResponse:
    form, everything = CompareForm(posted(request)), [None, *term.scenario_set.all()]
    subject = chosen_subject(request, term)
    if "stop" in request.POST:
        runs.stop(term.run_set.filter(batch__isnull=False))
        return redirect("scenarios", term.pk)
    if form.is_valid():
        chosen = [
            it for it in everything if str(it.pk if it else 0) in request.POST.getlist("chosen")
        ]
        scenarios.compare(
            term,
            chosen,
            form.cleaned_data["seconds"],
            form.cleaned_data["repeats"],
            subject["exam_round"],
        )
        return redirect(request.get_full_path())
    outcomes = [scenarios.outcome(term, scenario, subject["exam_round"]) for scenario in everything]
    context = {
        "term": term,
        "form": form,
        "outcomes": outcomes,
        "waiting": sum(it.waiting for it in outcomes),
        "has_results": any(it.drafts for it in outcomes),
        "figures": list(_figures(outcomes, of_exams=subject["exam_round"] is not None)),
        "violations": list(_violations(outcomes)),
    }
    return render(request, "planning/scenarios.html", context | subject)


@term_editors
@transaction.atomic
def edit_scenario(request: HttpRequest, term: Term, scenario_id: int | None = None) -> HttpResponse:
    scenario = (
        get_object_or_404(term.scenario_set, pk=scenario_id) if scenario_id else Scenario(term=term)
    )
    if scenario_id and "delete" in request.POST:
        scenarios.remove(scenario)
        messages.success(request, _("Deleted {name}.").format(name=scenario))
        return redirect("scenarios", term.pk)
    form = ScenarioForm(posted(request), term=term, scenario=scenario)
    if form.is_valid():
        messages.success(request, _("Saved {name}.").format(name=form.save()))
        return redirect("scenarios", term.pk)
    return render(
        request, "planning/scenario.html", {"term": term, "form": form, "scenario": scenario}
    )


@require_POST
@term_editors
def adopt_scenario(request: HttpRequest, term: Term, scenario_id: int) -> HttpResponse:
    scenario = get_object_or_404(term.scenario_set, pk=scenario_id)
    try:
        timetable = scenarios.adopt(term, scenario, chosen_subject(request, term)["exam_round"])
    except InputError as error:
        messages.error(request, str(error.faults[0].message))
        return redirect("scenarios", term.pk)
    messages.success(request, _("The term now has the changes of {name}.").format(name=scenario))
    return redirect(timetable or term)
