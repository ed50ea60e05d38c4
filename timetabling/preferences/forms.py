from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from scheduler.base.text import Message, say
from scheduler.formats.sheets import SHEETS
from scheduler.term import rows
from scheduler.term.rows import LEVELS
from timetabling.faculty.forms.base import check_as_cells, make_picker
from timetabling.faculty.models import Course, Expertise, Lecturer
from timetabling.preferences.grid import Levels, grid_rows, levels_of, store_levels, week_of
from timetabling.preferences.models import PreferenceRound
from timetabling.web.forms import DateInput, GuardsAgainstLostEdits
from timetabling.web.responses import whole_numbers

OWN_LIMITS = ("max_days", "max_meetings_per_day", "max_periods_per_day", "max_run")


class RoundForm(GuardsAgainstLostEdits, forms.ModelForm):
    class Meta:
        model = PreferenceRound
        fields = ["deadline", "most_unavailable", "message"]
        widgets = {"deadline": DateInput, "message": forms.Textarea({"rows": 2})}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.guard()

    def clean_deadline(self) -> Any:
        deadline = self.cleaned_data["deadline"]
        if not self.instance.pk and deadline < self.instance.term.today():
            raise forms.ValidationError(_("This day has passed."))
        if deadline.year > 2200:
            raise forms.ValidationError(str(self.fields["deadline"].error_messages["invalid"]))
        return deadline


def _field_name(period: rows.Period) -> str:
    return f"at_{period.day}_{period.start}"


class AvailabilityForm(GuardsAgainstLostEdits, forms.Form):
    """The week of a lecturer, group, room or course: a hidden field for each period."""

    def __init__(self, data: Any, owner: Any) -> None:
        super().__init__(data)
        self.owner, self.week = owner, week_of(owner.term)
        self.periods = [period for today in self.week.days.values() for period in today]
        for period in self.periods:
            self.fields[_field_name(period)] = forms.ChoiceField(
                label=_("The marked times"),
                choices=[(level, level) for level in LEVELS],
                required=False,
                widget=forms.HiddenInput,
            )
        self.add_fields()
        self.start_from(owner)
        self.guard()

    def add_fields(self) -> None:
        """For forms that ask more than the times."""

    def start_from(self, owner: Any) -> None:
        levels = levels_of(owner.mark_set.all(), self.week)
        self.initial = {**self.initial, **{_field_name(p): levels.get(p, "") for p in self.periods}}

    def grid(self) -> Iterator[tuple[tuple[int, int], list[tuple[Any, Any]]]]:
        for row in grid_rows(self.week):
            yield (
                row.usual,
                [(period, period and self[_field_name(period)]) for period in row.periods],
            )

    @property
    def levels(self) -> Levels:
        return {p: level for p in self.periods if (level := self.cleaned_data.get(_field_name(p)))}

    def deed(self, saved: Any) -> Message:
        return say("Saved the availability of {name}.", name=self.owner)

    def saved(self) -> bool | None:
        if not self.is_valid():
            return None
        self.write()
        return True

    def write(self) -> None:
        store_levels(self.owner, self.week, self.levels)


class OffersField(forms.Field):
    """Courses with a preference each, sent as "course id:preference"."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> dict[int, int]:
        pairs = [whole_numbers(item.split(":")) for item in value or () if item]
        if any(len(pair) != 2 or not 1 <= pair[1] <= 5 for pair in pairs):
            raise forms.ValidationError(_("Choose how gladly from the list."))
        return {pair[0]: pair[1] for pair in pairs}


class AnswerForm(AvailabilityForm):
    """All that a lecturer says about a term. `most_unavailable` is a share of the week, in %."""

    owner: Lecturer

    def __init__(self, data: Any, owner: Lecturer, most_unavailable: int | None = None) -> None:
        super().__init__(data, owner)
        share = most_unavailable
        self.most_unavailable = None if share is None else len(self.periods) * share // 100
        if self.most_unavailable is not None:
            # What is stored may be the administrator's doing, and must not stop the next save.
            stored = list(levels_of(owner.mark_set.all(), self.week).values())
            self.most_unavailable = max(self.most_unavailable, stored.count("unavailable"))

    def add_fields(self) -> None:
        self.fields["offers"] = OffersField(label=_("Courses"), required=False)
        self.fields["course"] = picker = forms.ModelChoiceField(
            Course.objects.none(), label=_("Add a course"), required=False
        )
        make_picker(picker, self.owner.term)
        self.fields |= forms.fields_for_model(Lecturer, [*OWN_LIMITS, "note"])
        self.fields["note"].widget.attrs["rows"] = 2
        for name in OWN_LIMITS:
            self.fields[name].widget.attrs["min"] = 1

    def start_from(self, owner: Any) -> None:
        """Fill in a lecturer's stored answer, be it from this term or an earlier one."""
        super().start_from(owner)
        ids = dict(
            Course.objects.filter(
                term=self.owner.term, code__in=owner.expertise_set.values("course__code")
            ).values_list("code", "pk")
        )
        offers = owner.expertise_set.order_by("pk").values_list("course__code", "preference")
        self.initial = {
            **self.initial,
            **{name: getattr(owner, name) for name in (*OWN_LIMITS, "note")},
            "offers": [f"{ids[code]}:{preference}" for code, preference in offers if code in ids],
        }

    def suggest_from(self, earlier: Lecturer) -> None:
        """Show an earlier term's answer wherever this term has none. Nothing is stored by that."""
        own = {name: value for name, value in self.initial.items() if value}
        self.start_from(earlier)
        self.initial = {**self.initial, **own}
        for name in self.fields:
            self[name].initial = self.initial.get(name)

    def limits(self) -> list[forms.BoundField]:
        return [self[name] for name in OWN_LIMITS]

    def offered(self) -> list[tuple[Course, int]]:
        pairs = [whole_numbers(item.split(":")) for item in self["offers"].value() or ()]
        chosen = {pair[0]: pair[1] for pair in pairs if len(pair) == 2}
        courses = Course.objects.filter(term=self.owner.term).in_bulk(chosen)
        return [(courses[pk], preference) for pk, preference in chosen.items() if pk in courses]

    def preferences(self) -> Any:
        return Expertise.PREFERENCES

    def clean(self) -> None:
        check_as_cells(self, SHEETS["lecturers"])
        marked = list(self.levels.values()).count("unavailable")
        if self.most_unavailable is not None and marked > self.most_unavailable:
            text = _(
                "You marked {marked} periods as unavailable, and the faculty allows {most}. "
                "Mark the others as “Avoid”."
            )
            self.add_error(None, text.format(marked=marked, most=self.most_unavailable))

    def write(self) -> None:
        super().write()
        lecturer, offers = self.owner, self.offered()
        Lecturer.objects.filter(pk=lecturer.pk).update(
            **{n: self.cleaned_data[n] for n in (*OWN_LIMITS, "note")}
        )
        lecturer.expertise_set.exclude(course__in=[course for course, _ in offers]).delete()
        for course, preference in offers:
            lecturer.expertise_set.update_or_create(
                defaults={"preference": preference}, term_id=lecturer.term_id, course=course
            )
