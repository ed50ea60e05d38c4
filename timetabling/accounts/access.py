"""Who may open which page. Every staff view has one of these decorators."""

from collections.abc import Callable
from functools import wraps

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from scheduler import InputError
from timetabling.accounts.models import Account
from timetabling.history.models import acting_as

View = Callable[..., HttpResponse]


class StaffRequest(HttpRequest):
    """A request from someone who is logged in."""

    user: Account


def any_account(view: View) -> View:
    """Requires a login, and credits that account in the history."""

    @wraps(view)
    def acting(request: StaffRequest, **arguments: object) -> HttpResponse:
        with acting_as(request.user):
            return view(request, **arguments)

    return login_required(acting)


def administrators_only(view: View) -> View:
    @wraps(view)
    def checked(request: StaffRequest, **arguments: object) -> HttpResponse:
        if not request.user.is_administrator:
            raise PermissionDenied
        return view(request, **arguments)

    return any_account(checked)


def _term_page(view: View, editors_only: bool) -> View:
    @wraps(view)
    def checked(request: StaffRequest, term_id: int, **arguments: object) -> HttpResponse:
        term = get_object_or_404(request.user.visible_terms(), pk=term_id)
        is_reading = request.method in ("GET", "HEAD") and not editors_only
        if not is_reading and not request.user.can_edit:
            raise PermissionDenied
        with timezone.override(term.zone):
            try:
                return view(request, term, **arguments)
            except InputError as error:  # a refusal that no form has a field for
                messages.error(request, str(error))
                return redirect(term)

    return any_account(checked)


def term_readers(view: View) -> View:
    """Hands the view its term. Anyone with that term may read, and only editors may post."""
    return _term_page(view, editors_only=False)


def term_editors(view: View) -> View:
    """Hands the view its term, for editors alone."""
    return _term_page(view, editors_only=True)
