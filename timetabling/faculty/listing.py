"""How a list page shows, searches and filters its rows. One set of views serves them all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from scheduler.term.week import clock
from timetabling.faculty import models
from timetabling.faculty.fields import ClockField
from timetabling.faculty.mapping import MAPPING_OF


@dataclass(frozen=True)
class Column:
    """`fields` are those whose being inferred it shows."""

    title: Any
    text: Callable[[Any], object]
    order: str = ""
    fields: Sequence[str] = ()


@dataclass(frozen=True)
class Filter:
    """By a value of `path`, or with `options` by one of those named conditions."""

    name: str
    title: Any
    path: str = ""
    options: dict[str, tuple[Any, Q]] = field(default_factory=dict)


@dataclass(frozen=True)
class Listing:
    """A column is a `Column` or a field's name. `bulk` names the fields to change in many rows.

    The fields in `where_used` get a column only on pages where some row has a value in them.
    """

    form: Any
    title: Any
    add: Any
    purpose: Any
    shows: Sequence[str | Column]
    search: Sequence[str]
    order: Sequence[str] = ("code",)
    filters: Sequence[Filter] = ()
    bulk: Sequence[str] = ()
    joins: Sequence[str] = ()
    prepare: Callable[[QuerySet], QuerySet] = lambda rows: rows
    owner_kind: str = ""  # set where rows have an availability grid
    new_form: Any = None
    shortcuts: Sequence[tuple[str, Any]] = ()  # routes that add many rows at once
    where_used: Sequence[str] = ()
    see_also: str = ""  # a listing that has no place in the menu

    @property
    def model(self) -> Any:
        return self.form._meta.model

    @property
    def name(self) -> str:
        return MAPPING_OF[self.model].sheet.name

    @property
    def can_merge(self) -> bool:
        return self.owner_kind in ("lecturer", "room")

    @property
    def columns(self) -> list[Column]:
        return [_column(self.model, it) if isinstance(it, str) else it for it in self.shows]

    def columns_for(self, rows: Sequence[Any]) -> list[Column]:
        optional = (replace(_column(self.model, name), order="") for name in self.where_used)
        return self.columns + [it for it in optional if any(map(it.text, rows))]

    def rows(self, term: models.Term, words: str = "") -> QuerySet:
        rows: QuerySet = self.model.objects.filter(term=term).order_by(*self.order)
        for word in words.replace("\0", "").split()[:8]:
            word = word[:100]
            found = [self._matching(path, word, term) for path in self.search]
            rows = rows.filter(reduce(Q.__or__, found))
        return rows.select_related(*self.joins) if self.joins else rows

    def _matching(self, path: str, word: str, term: models.Term) -> Q:
        """Searches a related table on its own, which is quicker than a join and repeats no row."""
        first, _, rest = path.partition("__")
        related = self.model._meta.get_field(first)
        if not rest:
            return Q(**{f"{path}__icontains": word})
        found = related.related_model.objects.filter(term=term, **{f"{rest}__icontains": word})
        if related.many_to_many:
            return Q(pk__in=self.model.objects.filter(**{f"{first}__in": found}).values("pk"))
        return Q(**{f"{first}__in": found})


def _column(model: Any, name: str) -> Column:
    described = model._meta.get_field(name)

    def text(row: Any) -> object:
        value = getattr(row, f"get_{name}_display")() if described.choices else getattr(row, name)
        if described.many_to_many:
            return "; ".join(getattr(it, "name", "") or it.code for it in value.all())
        if value is None or isinstance(value, bool):
            return _("yes") if value else ""
        if isinstance(described, ClockField):
            return clock(value)
        if hasattr(value, "weekday"):
            return date_format(value, "D, j M Y")
        return f"{value:g}" if isinstance(value, float) else value

    order = {"offering": "offering__course__code"}.get(
        name, f"{name}__code" if described.is_relation else name
    )
    return Column(described.verbose_name, text, "" if described.many_to_many else order, [name])
