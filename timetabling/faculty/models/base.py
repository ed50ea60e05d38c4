"""The term, and what all its rows have in common."""

import uuid
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from scheduler.formats.cells import LONGEST_CODE, LONGEST_TEXT
from timetabling.faculty.fields import InferredField


def label(name: Any, help_text: Any = "") -> models.CharField:
    return models.CharField(name, max_length=LONGEST_CODE, blank=True, help_text=help_text)


def text(name: Any) -> models.CharField:
    return models.CharField(name, max_length=LONGEST_TEXT, blank=True)


def number(name: Any, help_text: Any = "") -> "models.PositiveIntegerField[Any, int | None]":
    return models.PositiveIntegerField(name, null=True, blank=True, help_text=help_text)


def unique(*fields: str) -> models.UniqueConstraint:
    return models.UniqueConstraint(fields=fields, name=f"%(class)s_unique_{fields[-1]}")


def in_order(low: str, high: str, *, strictly: bool = False) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=Q(**{f"{high}__{'gt' if strictly else 'gte'}": F(low)}),
        name=f"%(class)s_{low}_before_{high}",
    )


def check(name: str, condition: Q) -> models.CheckConstraint:
    return models.CheckConstraint(condition=condition, name=f"%(class)s_{name}")


class Term(models.Model):
    name = models.CharField(_("Name"), max_length=LONGEST_TEXT, unique=True)
    institution = text(_("Faculty or institution"))
    first_day = models.DateField(_("First day of lectures"), null=True, blank=True)
    last_day = models.DateField(_("Last day of lectures"), null=True, blank=True)
    time_zone = label(_("Time zone"))
    minutes_per_credit = number(
        _("Minutes for each credit"), _("If empty, a credit is one period.")
    )
    # Set once, because it is part of the public addresses.
    slug = models.SlugField(max_length=60, unique=True, editable=False)
    # New with each change to the term's data. Caches and snapshots are keyed by it.
    revision = models.UUIDField(default=uuid.uuid4, editable=False)
    rename_count = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        ordering = ["-pk"]
        constraints = [in_order("first_day", "last_day")]

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        stem, count = slugify(self.name.replace("/", "-"))[:40].strip("-") or "term", 1
        while not self.slug:
            slug = f"{stem}-{count}" if count > 1 else stem
            self.slug, count = "" if Term.objects.filter(slug=slug).exists() else slug, count + 1
        super().save(**options)

    def get_absolute_url(self) -> str:
        return reverse("term", args=[self.pk])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone or settings.TIME_ZONE)

    def now(self) -> datetime:
        return timezone.now().astimezone(self.zone)

    def today(self) -> date:
        return self.now().date()


class TermRow(models.Model):
    """Belongs to one term, so that changing a later term never alters an earlier one."""

    term = models.ForeignKey(Term, models.CASCADE, editable=False)

    class Meta:
        abstract = True


class Inferable(models.Model):
    inferred = InferredField(_("Inferred"), blank=True, editable=False, default="")

    class Meta:
        abstract = True

    def confirm(self, names: Iterable[str]) -> None:
        """A person has given these fields."""
        given = set(names)
        self.inferred = tuple(name for name in self.inferred if name not in given)


class CodedRow(TermRow):
    code = models.CharField(_("Code"), max_length=LONGEST_CODE)

    class Meta:
        abstract = True
        constraints = [unique("term", "code"), check("has_code", ~Q(code=""))]

    def __str__(self) -> str:
        name = getattr(self, "name", "")
        return f"{self.code} · {name}" if name and name != self.code else self.code
