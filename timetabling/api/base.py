"""What every route of the API shares: its term, its actor and its errors."""

from contextlib import ExitStack
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpResponse
from rest_framework import views, viewsets
from rest_framework.generics import get_object_or_404
from rest_framework.response import Response

from scheduler import InputError
from timetabling.faculty.models import Term
from timetabling.history.models import acting_as


def handle_exception(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    """Bad data gets each of its faults, with where it is."""
    if not isinstance(error, InputError):
        return views.exception_handler(error, context)
    faults = [
        {
            "sheet": fault.sheet,
            "row": fault.row,
            "column": fault.column,
            "message": str(fault.message),
        }
        for fault in error.faults
    ]
    return Response({"errors": faults}, status=400)


def form_errors(form: BaseForm) -> dict[str, list[str]]:
    """A form's sentences by field, for a `ValidationError`."""
    return {field: [str(error) for error in errors] for field, errors in form.errors.items()}


class TokenViewSet(viewsets.GenericViewSet):
    """The actions in `for_administrators` need an account that may edit all terms."""

    request: Any
    lookup_value_regex = "[0-9]{1,9}"
    for_administrators: tuple[str, ...] = ()

    def dispatch(self, *args: Any, **kwargs: Any) -> Any:
        with ExitStack() as self.until_answered:
            return super().dispatch(*args, **kwargs)

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.until_answered.enter_context(acting_as(request.auth))

    def visible_terms(self) -> QuerySet[Term]:
        if getattr(self, "swagger_fake_view", False):  # the schema is made without an account
            return Term.objects.none()
        terms: QuerySet[Term] = self.request.user.visible_terms()
        return terms

    @cached_property
    def term(self) -> Term:
        if getattr(self, "swagger_fake_view", False):
            return Term(pk=0)
        found: Term = get_object_or_404(
            self.visible_terms(), pk=self.kwargs.get("term_id", self.kwargs.get("pk"))
        )
        return found
