"""Who may open which page. Every staff view wears one of these decorators."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from timetabling.accounts.models import Account

View = Callable[..., HttpResponse]


class StaffRequest(HttpRequest):
    user: Account


def administrators_only(view: View) -> View:
    @wraps(view)
    def checked(request: StaffRequest, **arguments: Any) -> HttpResponse:
        if not request.user.is_administrator:
            raise PermissionDenied
        return view(request, **arguments)

    return login_required(checked)


def _term_page(view: View, editors_only: bool) -> View:
    @wraps(view)
    def checked(request: StaffRequest, term_id: int, **arguments: Any) -> HttpResponse:
        term = get_object_or_404(request.user.visible_terms(), pk=term_id)
        is_reading = request.method in ("GET", "HEAD") and not editors_only
        if not is_reading and not request.user.can_edit:
            raise PermissionDenied
        with timezone.override(term.zone):
            return view(request, term, **arguments)

    return login_required(checked)


def term_readers(view: View) -> View:
    """Hands the view its term. Anyone with that term may read, and only editors may post."""
    return _term_page(view, editors_only=False)


def term_editors(view: View) -> View:
    """Hands the view its term, for editors alone."""
    return _term_page(view, editors_only=True)
