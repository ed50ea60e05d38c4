"""Defaults that protect every page, and the logs."""

import logging
import re
from collections.abc import Callable

from django.core.cache import caches
from django.http import HttpRequest, HttpResponse
from django.utils.text import slugify

# Styles may be inline, since grids and bars carry their sizes that way. Scripts may not.
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
THROTTLE_SECONDS = 600
_SECRET_IN_ADDRESS = re.compile(r"((?:/|%2F)(?:l|s|password/[\w-]+)(?:/|%2F)|key=)[\w-]{8,}")


def content_security_policy(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware that gives `POLICY` to each response without one of its own."""

    def with_policy(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return with_policy


class WithoutSecrets(logging.Formatter):
    """Keeps personal links out of the log, tracebacks included."""

    def format(self, record: logging.LogRecord) -> str:
        return _SECRET_IN_ADDRESS.sub(r"\1…", super().format(record))


class Allowance:
    """A rate limit: so many tries from one address in ten minutes, counted in each web process."""

    def __init__(self, name: str, most: int) -> None:
        self.name = name
        self.most = most

    def _key(self, request: HttpRequest) -> str:
        return slugify(f"{self.name} {request.META.get('REMOTE_ADDR', '').encode().hex()}")

    def is_spent(self, request: HttpRequest) -> bool:
        return bool(caches["throttle"].get(self._key(request), 0) >= self.most)

    def spend(self, request: HttpRequest) -> None:
        if not caches["throttle"].add(self._key(request), 1, THROTTLE_SECONDS):
            caches["throttle"].incr(self._key(request))
