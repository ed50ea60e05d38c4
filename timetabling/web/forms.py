"""How forms look, and the fields and guards that several apps use."""

import json
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext as _

from scheduler.formats.cells import CLOCK, CellError, CellType, as_text

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise as Label
else:
    Label = str  # or a lazy translation of one

__all__ = ["CellInput", "ClockInput", "DateInput", "GuardsAgainstLostEdits", "Label", "Renderer"]


class Renderer(TemplatesSetting):
    form_template_name = "web/form.html"
    field_template_name = "web/field.html"


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class CellInput(forms.CharField):
    """A value typed as it would be in the workbook, and checked by the same code."""

    def __init__(self, cell_type: CellType, empty: object = None, **options: Any) -> None:
        self.cell_type = cell_type
        self.empty = empty
        super().__init__(**options)

    def prepare_value(self, value: object) -> object:
        return value if value is None or isinstance(value, str) else self.cell_type.write(value)

    def to_python(self, value: object) -> Any:
        text = as_text(self.prepare_value(value) if value not in (None, ()) else "")
        try:
            return self.cell_type.read(text) if text else self.empty
        except CellError as error:
            raise ValidationError(str(error.message)) from error


class ClockInput(CellInput):
    """A time of day, cleaned to minutes after midnight."""

    def __init__(self, **options: Any) -> None:
        widget = forms.TextInput({"placeholder": "07:30", "inputmode": "decimal", "class": "short"})
        super().__init__(CLOCK, **{**options, "widget": widget})


def _texts(value: object) -> list[str]:
    """A field's value as the strings that a browser would send for it."""
    items = value if isinstance(value, list | tuple) else [value]
    return [
        str(item).replace("\r\n", "\n")
        for item in items
        if item is not False and item not in (None, "")
    ]


class GuardsAgainstLostEdits(forms.BaseForm):
    """Tells the second of two people who edit one record, and keeps both people's changes.

    The form carries the values that it was opened with. If the record differs from those when it
    is sent, it comes back unsaved, with the other person's changes filled in where it made none.
    Bind it inside the transaction that saves it.
    """

    def guard(self) -> None:
        """Call once the fields and `initial` are those of the stored record."""
        now = {
            name: _texts(field.prepare_value(self[name].initial))
            for name, field in self.fields.items()
        }
        self.changed_meanwhile: list[str] = []
        if self.is_bound:
            seen = now
            with suppress(ValueError, TypeError):
                seen = now | dict(json.loads(self.data.get("seen", "")))
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["seen"] = json.dumps(now)  # type: ignore[index]
            for name in [name for name in now if seen[name] != now[name]]:
                self.changed_meanwhile.append(self._describe(name, now[name]))
                if _texts(self[name].data) == seen[name]:
                    self.data.setlist(name, now[name])  # type: ignore[attr-defined]
        self.fields["seen"] = forms.CharField(widget=forms.HiddenInput, required=False)
        self.initial["seen"] = json.dumps(now)

    def _describe(self, name: str, values: list[str]) -> str:
        field = self.fields[name]
        if field.widget.is_hidden:
            return str(field.label)
        if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
            values = [str(row) for row in field.queryset.filter(pk__in=values)]
        elif isinstance(field, forms.BooleanField):
            values = [_("yes") if values else _("no")]
        elif isinstance(field, forms.ChoiceField):
            labels = {str(value): str(label) for value, label in field.choices}  # type: ignore[union-attr, misc]
            values = [labels.get(value, value) for value in values]
        return f"{field.label}: {'; '.join(values) or '–'}"

    def full_clean(self) -> None:
        super().full_clean()
        if getattr(self, "changed_meanwhile", None):
            text = _(
                "Someone else changed this while you were editing, so nothing is saved yet. "
                "They changed {changes}. The form now has their changes and yours, with yours "
                "where you both changed a field. Check it, and save again."
            )
            self.add_error(
                None, text.format(changes=" · ".join(dict.fromkeys(self.changed_meanwhile)))
            )
