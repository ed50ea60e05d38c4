from datetime import date, timedelta
from typing import Any, cast

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from scheduler.formats import cells
from scheduler.term.rows import MeetingKey
from timetabling.publishing.models import Publication, Version
from timetabling.publishing.published import monday_of
from timetabling.publishing.releases import Candidate, publish
from timetabling.web.forms import CellInput, DateInput, GuardsAgainstLostEdits


def note_field() -> CellInput:
    return CellInput(cells.TEXT, "", label=gettext_lazy("Note"), required=False)


class PublishForm(forms.Form):
    valid_from = forms.DateField(
        label=gettext_lazy("Valid from"),
        widget=DateInput,
        help_text=gettext_lazy(
            "Earlier days stay as they were. From a Monday, no meeting is skipped."
        ),
    )
    note = note_field()
    confirmed = forms.BooleanField(
        label=gettext_lazy("Publish it although it is incomplete or breaks hard rules"),
        error_messages={"required": gettext_lazy("Tick this to publish it as it is.")},
    )
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, candidate: Candidate) -> None:
        super().__init__(data)
        self.candidate, self.today = candidate, candidate.term.today()
        self.first_day: date = candidate.draft.data.about.first_day or self.today
        next_monday = monday_of(self.today) + timedelta(7)
        self.initial = {
            "seen": candidate.fingerprint,
            "valid_from": self.first_day if self.today < self.first_day else next_monday,
        }
        self.is_stale = self.is_bound and data.get("seen") != candidate.fingerprint
        if self.is_stale:
            self.data = data.copy()
            self.data["seen"] = candidate.fingerprint  # type: ignore[index]
        if candidate.replaces is None or candidate.exam_round is not None:
            del self.fields["valid_from"]
        self.clashes = candidate.make_up_clashes(self._chosen_day()) if candidate.has_dates else []
        if candidate.draft.report.ok and self.clashes:
            self.fields["confirmed"].label = _("Publish it although make-up meetings will clash")
        elif candidate.draft.report.ok:
            del self.fields["confirmed"]

    def _chosen_day(self) -> date:
        if "valid_from" not in self.fields:
            return self.first_day if self.candidate.exam_round is None else self.today
        try:
            return cast(date, self.fields["valid_from"].clean(self["valid_from"].value()))
        except forms.ValidationError:
            return self.today

    def clean_valid_from(self) -> date:
        day: date = self.cleaned_data["valid_from"]
        if day < self.today:
            raise forms.ValidationError(_("This day has passed."))
        if day > max(self.today, self.candidate.draft.data.about.last_day or day):
            raise forms.ValidationError(_("This is after the term's last day."))
        return day

    def clean(self) -> None:
        self.cleaned_data.setdefault("valid_from", self._chosen_day())
        if not self.candidate.has_dates:
            self.add_error(
                None, _("Pages and calendars need the term's first day, last day and time zone.")
            )
        if self.is_stale:
            self.add_error(
                None, _("Something changed while this page was open. Check it again, then publish.")
            )

    def publish(self, site: str) -> Version:
        return publish(
            self.candidate, self.cleaned_data["valid_from"], self.cleaned_data["note"], site
        )


class PublicationForm(GuardsAgainstLostEdits, forms.ModelForm):
    class Meta:
        model = Publication
        fields = ["access_code", "signed_in", "signer_title", "signer_name"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.guard()


class OneOffForm(forms.Form):
    """What the buttons for a cancellation or a make-up meeting send."""

    course = CellInput(cells.CODE)
    class_name = CellInput(cells.CODE)
    meeting = forms.IntegerField(min_value=1, max_value=99)
    date = CellInput(cells.DATE)
    start = CellInput(cells.CLOCK, required=False)
    room = CellInput(cells.CODE, "", required=False)
    note = note_field()

    @property
    def key(self) -> MeetingKey:
        return MeetingKey(
            self.cleaned_data["course"],
            self.cleaned_data["class_name"],
            self.cleaned_data["meeting"],
        )
