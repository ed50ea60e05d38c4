"""The step between upload and import: what was understood, and what its user says to that."""

from typing import Any

from django.http import QueryDict

from scheduler.importing.inference.week import period_id
from scheduler.importing.titles import LONGEST_SHORT_NAME
from scheduler.term.rows import Period
from scheduler.term.week import Week
from timetabling.faculty.forms.terms import AboutForm
from timetabling.imports.models import Upload
from timetabling.imports.uploads import ABOUT_FIELDS
from timetabling.preferences.grid import grid_rows

QUESTIONS_AT_FIRST = 8


class NameAndDates(AboutForm):
    class Meta(AboutForm.Meta):
        fields = ["name", *ABOUT_FIELDS]

    def take(self, upload: Upload) -> bool:
        """Whether it is valid, and so now part of the upload."""
        if self.is_valid():
            upload.name = self.cleaned_data["name"]
            upload.answers |= {name: str(self.cleaned_data[name] or "") for name in ABOUT_FIELDS}
        return self.is_valid()


def about_form(upload: Upload, posted: QueryDict | None = None) -> NameAndDates | None:
    """Only an upload that makes a new term has one."""
    if not (about := upload.preview.get("about")):
        return None
    return NameAndDates(posted if posted and "name" in posted else None, initial=about)


def _periods(upload: Upload) -> list[Period]:
    week = upload.preview.get("week", ())
    return [Period(day, start, end, closed=closed) for day, start, end, closed in week]


def take_answers(upload: Upload, posted: QueryDict) -> None:
    """They show in the preview at once, in case it is shown again before the files are read."""
    preview = upload.preview
    for question in preview.get("questions", ()):
        answer = posted.get(f"answer-{question['id']}")
        if answer in dict(question["options"]):
            question["answer"] = upload.answers[question["id"]] = answer
    for number, programme in enumerate(preview.get("programmes", ())):
        if (short := posted.get(f"short-{number}", "").strip()) not in ("", programme[1]):
            programme[1] = upload.answers[f"short:{programme[0]}"] = short[:LONGEST_SHORT_NAME]
    periods = _periods(upload)
    painted = [bool(posted.get(f"period-{period_id(it)}", it.closed)) for it in periods]
    if painted != [period.closed for period in periods]:
        closed = (period for period, is_closed in zip(periods, painted, strict=True) if is_closed)
        upload.answers["closed"] = " ".join(map(period_id, closed))
        for shown, is_closed in zip(preview["week"], painted, strict=True):
            shown[3] = is_closed


def understood(upload: Upload) -> dict[str, Any]:
    """For imports/understood.html."""
    week, questions = Week(_periods(upload)), upload.preview.get("questions", [])
    return {
        "questions": questions[:QUESTIONS_AT_FIRST],
        "more_questions": questions[QUESTIONS_AT_FIRST:],
        "days": week.days,
        "week": [
            (row.usual, [period and (period, period_id(period)) for period in row.periods])
            for row in grid_rows(week)
        ],
        "longest_short_name": LONGEST_SHORT_NAME,
    }
