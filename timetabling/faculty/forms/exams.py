"""Exam rounds from a few answers, and exceptions to how exams are held."""

from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from scheduler.base.text import Message, say, some_of
from scheduler.exams.rounds import LEFT_OUT, Exam, Round
from scheduler.formats import cells
from scheduler.reports.report import time_label
from timetabling.faculty import models
from timetabling.faculty.forms.base import RowForm, TermForm
from timetabling.faculty.forms.week import DaysForm, fill_day
from timetabling.faculty.mapping import Keys
from timetabling.web.forms import CellInput


class ExamRoundForm(DaysForm):
    name = CellInput(
        cells.LABEL, label=gettext_lazy("Name"), help_text=gettext_lazy("Such as midterm or final.")
    )
    first_day = forms.DateField(label=gettext_lazy("First day"))
    last_day = forms.DateField(label=gettext_lazy("Last day"))
    no_lectures = forms.BooleanField(
        label=gettext_lazy("No lectures are held on these days"), required=False, initial=True
    )
    field_order = ["name", "first_day", "last_day"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        usual = {"first_start": "08:00", "last_end": "17:00", "length": 100, "pause": 20}
        self.initial = {**usual, "breaks": "12:00-13:00", **self.initial}

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        if self.term.examperiod_set.filter(round=data["name"]).exists():
            self.add_error("name", _("“{row}” exists already.").format(row=data["name"]))
        elif (
            not 0 <= (data["last_day"] - data["first_day"]).days <= 90
            or not 1900 < data["first_day"].year < 2200
        ):
            self.add_error(
                "last_day", _("This must be after the first day, and within three months of it.")
            )
        elif not any(self.periods()):
            self.add_error("last_end", _("Not one period fits before this time."))

    def periods(self) -> Iterator[models.ExamPeriod]:
        data = self.cleaned_data
        times = list(
            fill_day(
                (data["first_start"], data["last_end"]),
                data["length"],
                data["pause"],
                data["breaks"],
            )
        )
        for offset in range((data["last_day"] - data["first_day"]).days + 1):
            if (date := data["first_day"] + timedelta(offset)).weekday() in data["days"]:
                yield from (
                    models.ExamPeriod(term=self.term, round=data["name"], date=date, start=a, end=b)
                    for a, b in times
                )

    def write(self) -> Any:
        data = self.cleaned_data
        models.ExamPeriod.objects.bulk_create(self.periods())
        if data["no_lectures"]:
            self.term.holiday_set.get_or_create(
                defaults={"last_day": data["last_day"], "name": data["name"]},
                first_day=data["first_day"],
            )
        return data["name"]


class ExamPlanForm(RowForm):
    class Meta:
        model = models.ExamPlan
        fields = [
            "course",
            "offering",
            "round",
            "exam",
            "minutes",
            "room_type",
            "own_room",
            "date",
            "start",
            "rooms",
        ]

    def clean(self) -> None:
        super().clean()
        course, offering = self.cleaned_data.get("course"), self.cleaned_data.get("offering")
        if course and offering and offering.course != course:
            self.add_error("offering", _("This is a class of another course."))

    def _check_unique(self, names: list[str]) -> None:
        if "course" in names:
            super()._check_unique(["course", "offering", "round"])


def write_plans(term: models.Term, round_: Round, exams: Sequence[Exam], values_for: Any) -> None:
    """Give each class of the exams an exception for this round, from `values_for(class key)`."""
    keys = Keys(term)
    for key in (key for exam in exams for key in exam.sizes):
        values = dict(values_for(key))
        rooms = values.pop("rooms", None)
        ids = {
            "course_id": keys.ids(models.Course)[key[0]],
            "offering_id": keys.ids(models.Offering)[key],
        }
        plan, __ = term.examplan_set.update_or_create(defaults=values, round=round_.name, **ids)
        if rooms is not None:
            plan.rooms.set(rooms)


def changed_exams(round_: Round, exams: Sequence[Exam]) -> Message:
    return say("Changed the exams {names}.", names=some_of([round_.label(exam) for exam in exams]))


def regroup(term: models.Term, round_: Round, exams: Sequence[Exam], action: str) -> None:
    """Join the exams into one, join each one's whole course, split them into classes, or leave them
    out.
    """
    if action == "course":
        courses = {key[0] for exam in exams for key in exam.sizes}
        exams = [exam for exam in round_.exams if any(key[0] in courses for key in exam.sizes)]
    stem, taken = (
        "+".join(dict.fromkeys(exam.key[0] for exam in exams))[:90],
        {exam.plan.exam for exam in round_.exams},
    )
    joint = next(name for n in range(1, len(taken) + 2) if (name := f"{stem} #{n}") not in taken)
    names: dict[str, Callable[[tuple[str, str]], str]] = {
        "join": lambda key: joint,
        "course": lambda key: key[0],
        "split": lambda key: " ".join(key)[-100:],
        "leave": lambda key: LEFT_OUT,
    }
    write_plans(term, round_, exams, lambda key: {"exam": names[action](key)})


class ExamsForm(TermForm, forms.Form):
    """The length, rooms and booking of some exams."""

    minutes = CellInput(
        cells.whole(1, 1440),
        label=gettext_lazy("Minutes"),
        required=False,
        help_text=gettext_lazy("If empty, it fills any period."),
    )
    period = forms.TypedChoiceField(
        label=gettext_lazy("Booked period"), coerce=int, empty_value=None, required=False
    )
    room_type = CellInput(
        cells.LABEL,
        "",
        label=gettext_lazy("Room type"),
        required=False,
        help_text=gettext_lazy("If empty, any room."),
    )
    rooms = forms.ModelMultipleChoiceField(
        models.Room.objects.none(), label=gettext_lazy("Only these rooms"), required=False
    )
    own_room = forms.BooleanField(
        label=gettext_lazy("Shares its room with no other exam"), required=False
    )

    def __init__(self, *args: Any, round_: Round, exams: Sequence[Exam], **options: Any) -> None:
        super().__init__(*args, **options)
        self.round, self.exams, plan = round_, exams, exams[0].plan
        periods = [(n, time_label(p.date, p.start, p.end)) for n, p in enumerate(round_.periods)]
        self.fields["period"].choices = [("", "—"), *periods]  # type: ignore[attr-defined]
        self.initial = {
            name: getattr(plan, name) for name in ("minutes", "room_type", "own_room")
        } | {
            "period": round_.period_at.get((plan.date, plan.start)),  # type: ignore[arg-type]
            "rooms": list(self.term.room_set.filter(code__in=plan.rooms)),
        }

    def write(self) -> Any:
        values = dict(self.cleaned_data)
        index = values.pop("period")
        booked = None if index is None else self.round.periods[index]
        values |= {"date": booked and booked.date, "start": booked and booked.start}
        write_plans(self.term, self.round, self.exams, lambda _: values)
        return len(self.exams)

    def deed(self, saved: Any) -> Message:
        return changed_exams(self.round, self.exams)
