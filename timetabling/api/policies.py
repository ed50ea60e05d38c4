"""Tokens, rights and pages. The settings name these, so this must import no view."""

from typing import Any

from django.http import HttpRequest
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, pagination, permissions

from timetabling.accounts.models import Account
from timetabling.api.models import Token, digest_of


class BearerToken(authentication.BaseAuthentication):
    def authenticate(self, request: HttpRequest) -> tuple[Account, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        tokens = Token.objects.filter(digest=digest_of(secret.strip()), account__is_active=True)
        if (token := tokens.select_related("account").first()) is None:
            raise exceptions.AuthenticationFailed
        if token.used_on != (today := timezone.localdate()):
            tokens.update(used_on=today)
        return token.account, token

    def authenticate_header(self, request: HttpRequest) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class TokenRights(permissions.BasePermission):
    def has_permission(self, request: Any, view: Any) -> bool:
        if request.auth is None or request.method in permissions.SAFE_METHODS:
            return request.auth is not None
        is_allowed = (
            request.user.is_administrator
            if view.action in view.for_administrators
            else request.user.can_edit
        )
        return bool(is_allowed and not request.auth.is_read_only)


class Pages(pagination.PageNumberPagination):
    page_size = 100
    max_page_size = 5000
    page_size_query_param = "page_size"
