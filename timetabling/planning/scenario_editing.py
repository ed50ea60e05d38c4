"""Saving what was typed into a scenario's form."""

from django.db import transaction
from django.http import QueryDict

from timetabling.faculty.models import Term
from timetabling.planning.forms import ScenarioForm
from timetabling.planning.models import Scenario


@transaction.atomic
def submit_scenario(term: Term, scenario_id: int | None, answers: QueryDict | None) -> ScenarioForm:
    """The form of a scenario, or of a new one if there is no id. Valid answers are saved.

    Reading, checking and saving are one transaction, so that the form notices another's edit.
    Raises `Scenario.DoesNotExist` for an id that the term does not have.
    """
    scenario = term.scenario_set.get(pk=scenario_id) if scenario_id else Scenario(term=term)
    form = ScenarioForm(answers, term=term, scenario=scenario)
    if form.is_valid():
        form.save()
    return form
