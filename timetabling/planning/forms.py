from dataclasses import asdict, fields
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

import scheduler
from scheduler.formats import cells
from scheduler.search.settings import COOLINGS, EXAM_METHODS, LECTURE_METHODS, METHODS
from scheduler.term.rows import RuleSetting
from timetabling.faculty.forms.base import TermForm
from timetabling.faculty.forms.rules import RuleFields
from timetabling.faculty.models import Room
from timetabling.faculty.models.resources import DAYS
from timetabling.faculty.store import read_parts
from timetabling.planning.drafts import in_present_data
from timetabling.planning.models import Run, Scenario
from timetabling.planning.runs import MOST_SECONDS, start_run
from timetabling.planning.scenarios import Changes
from timetabling.web.forms import CellInput, GuardsAgainstLostEdits

DERIVED = gettext_lazy("If empty, it is derived from the term.")


def _method_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=gettext_lazy("Method"),
        choices=lambda: [(k, str(v)) for k, v in METHODS.items()],
        required=False,
    )


def _seconds_field(label: Any, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=1, max_value=MOST_SECONDS, **options)


def _temperature_field(label: Any) -> forms.FloatField:
    return forms.FloatField(
        label=label, min_value=0.001, max_value=1e6, required=False, help_text=DERIVED
    )


class SolveForm(TermForm, forms.Form):
    seconds = _seconds_field(
        gettext_lazy("Seconds to spend"),
        initial=20,
        help_text=gettext_lazy("Longer finds a kinder timetable. You can stop at any moment."),
    )
    fewest_days = forms.TypedChoiceField(
        label=gettext_lazy("Aim"),
        choices=[("", gettext_lazy("The kindest spread")), ("1", gettext_lazy("The fewest days"))],
        coerce=bool,
        empty_value=None,
        required=False,
    )
    method = _method_field()
    start = forms.TypedChoiceField(
        label=gettext_lazy("Start from"), coerce=int, empty_value=None, required=False
    )
    seed = forms.IntegerField(
        label=gettext_lazy("Seed"),
        min_value=0,
        max_value=2**32,
        required=False,
        help_text=gettext_lazy("If empty: the run's number."),
    )
    start_temperature = _temperature_field(gettext_lazy("First temperature"))
    end_temperature = _temperature_field(gettext_lazy("Last temperature"))
    cooling = forms.ChoiceField(
        label=gettext_lazy("Cooling"),
        choices=lambda: [(k, str(v)) for k, v in COOLINGS.items()],
        required=False,
    )
    patience = _seconds_field(
        gettext_lazy("Stop after so many seconds without improvement"), required=False
    )
    until_complete = forms.BooleanField(
        label=gettext_lazy("Stop at the first complete timetable"), required=False
    )
    folded = {
        gettext_lazy("Advanced"): [
            "method",
            "start",
            "seed",
            "start_temperature",
            "end_temperature",
            "cooling",
            "patience",
            "until_complete",
        ]
    }

    def __init__(self, *args: Any, exam_round: str | None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.exam_round = exam_round
        methods = LECTURE_METHODS if exam_round is None else EXAM_METHODS
        self.fields["method"].choices = [(name, str(METHODS[name])) for name in methods]  # type: ignore[attr-defined]
        if exam_round is None:
            del self.fields["fewest_days"]
        self.earlier = self.term.timetable_set.filter(exam_round=exam_round).defer("rows")
        choices = [(it.number, str(it)) for it in self.earlier[:30]]
        self.fields["start"].choices = [("", _("The beginning")), *choices]  # type: ignore[attr-defined]

    def settings(self) -> scheduler.Settings:
        given = {f.name: self.cleaned_data.get(f.name) for f in fields(scheduler.Settings)}
        last = self.term.run_set.values_list("number", flat=True).first() or 0
        return scheduler.Settings(
            **{"seed": last + 1} | {k: v for k, v in given.items() if v not in (None, "")}
        )

    def clean(self) -> None:
        periods = (
            self.term.period_set
            if self.exam_round is None
            else self.term.examperiod_set.filter(round=self.exam_round)
        )
        if not periods.exists() or not self.term.offering_set.exists():
            self.add_error(None, _("A timetable needs periods and classes."))

    def start_run(self) -> Run:
        origin = self.earlier.filter(number=self.cleaned_data["start"]).first()
        pins = origin.present_pins() if origin else []
        return start_run(
            self.term,
            self.settings(),
            origin and in_present_data(origin).timetable,
            origin=origin,
            exam_round=self.exam_round,
            fewest_days=bool(self.cleaned_data.get("fewest_days")),
            held=pins,
            pins=pins,
        )


class CompareForm(forms.Form):
    seconds = _seconds_field(gettext_lazy("Seconds for each run"), initial=10)
    repeats = forms.IntegerField(
        label=gettext_lazy("Runs with different seeds"), min_value=1, max_value=20, initial=3
    )


class ScenarioForm(GuardsAgainstLostEdits, RuleFields, TermForm, forms.Form):
    name = CellInput(cells.LABEL, label=gettext_lazy("Name"))
    method = _method_field()
    extra_periods = forms.IntegerField(
        label=gettext_lazy("More periods at the end of each day"),
        min_value=-10,
        max_value=10,
        required=False,
        help_text=gettext_lazy("A negative number takes periods away."),
    )
    extra_days = forms.TypedMultipleChoiceField(
        label=gettext_lazy("More days"),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    closed_rooms = forms.ModelMultipleChoiceField(
        Room.objects.none(), label=gettext_lazy("Rooms to do without"), required=False
    )
    extra_rooms = forms.IntegerField(
        label=gettext_lazy("New rooms"), min_value=0, max_value=50, required=False
    )
    extra_room_seats = CellInput(
        cells.WHOLE, label=gettext_lazy("Seats in each new room"), required=False
    )
    extra_room_type = CellInput(
        cells.LABEL, "", label=gettext_lazy("Type of the new rooms"), required=False
    )

    def __init__(self, *args: Any, scenario: Scenario, **options: Any) -> None:
        super().__init__(*args, **options)
        self.scenario, self.own_names, changes = (
            scenario,
            list(self.fields),
            Changes(**scenario.changes),
        )
        used = set(self.term.period_set.values_list("day", flat=True))
        self.fields["extra_days"].choices = [day for day in DAYS if day[0] not in used]  # type: ignore[attr-defined]
        self.initial = {k: v for k, v in asdict(changes).items() if v} | {
            "name": scenario.name,
            "method": scenario.method,
            "closed_rooms": list(self.term.room_set.filter(code__in=changes.closed_rooms)),
        }
        real = read_parts(self.term, ["rules"])["rules"]
        self.add_rule_fields(
            [*real, *(RuleSetting(name, it, tuple(limit)) for name, it, limit in changes.rules)]
        )
        self.before = scheduler.Term(rules=real)
        self.guard()

    def own_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.own_names]

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if self.term.scenario_set.filter(name=name).exclude(pk=self.scenario.pk).exists():
            raise forms.ValidationError(_("“{row}” exists already.").format(row=name))
        return name

    def save(self) -> Scenario:
        data = self.cleaned_data | {
            "closed_rooms": [room.code for room in self.cleaned_data["closed_rooms"]],
            "rules": [[it.rule, it.setting, list(it.limit)] for it in self.changed_rules()],
        }
        changes = {field.name: data[field.name] for field in fields(Changes) if data[field.name]}
        method = data["method"] or "annealing"
        if self.scenario.pk and (changes, method) != (self.scenario.changes, self.scenario.method):
            self.scenario.run_set.update(batch=None)  # they no longer show what it would do
        self.scenario.name, self.scenario.method, self.scenario.changes = (
            data["name"],
            method,
            changes,
        )
        self.scenario.save()
        return self.scenario
