"""What a visitor or a monitor is told when something is wrong with the request or the machine."""

import errno
import shutil
import sys
from collections.abc import Callable

from django.conf import settings
from django.core import exceptions
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.defaults import server_error as plain_server_error

from timetabling.celery import broker_answers
from timetabling.hosting.models import Worker

LEAST_FREE_BYTES = 10 * 2**20
POSTGRESQL_DISK_FULL = "53100"


def has_disk_space() -> bool:
    return shutil.disk_usage(settings.DATA_DIR).free >= LEAST_FREE_BYTES


def is_from_a_full_disk(error: BaseException | None) -> bool:
    if isinstance(error, Error):
        cause = error.__cause__
        code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "pgcode", None)
        return code in ("SQLITE_FULL", POSTGRESQL_DISK_FULL) or not has_disk_space()
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def health(_: HttpRequest) -> HttpResponse:
    """For monitors: 200 if all is well, else 503. Redis and the disk show only if they fail."""
    try:
        parts = {"database": True, "worker": Worker.alive().exists()}
    except Error:
        parts = {"database": False, "worker": False}
    others = {"redis": broker_answers(), "disk": has_disk_space()}
    parts |= {name: False for name, is_well in others.items() if not is_well}
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)


def _notice(heading: str, advice: str, status: int) -> HttpResponse:
    """Without the request, since its session or its host may be what is broken."""
    page = render_to_string("web/notice.html", {"heading": heading, "advice": advice})
    return HttpResponse(page, status=status)


def server_error(request: HttpRequest) -> HttpResponse:
    """The page for an uncaught exception, with advice if the disk is full."""
    if not is_from_a_full_disk(sys.exception()):
        return plain_server_error(request)
    advice = _(
        "This was not saved. Free some space on the machine that runs Jadwal, and try again."
    )
    return _notice(_("The disk is full"), advice, 507)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """The page for a request that Django refuses, with advice that fits the reason."""
    most_files = settings.DATA_UPLOAD_MAX_NUMBER_FILES
    advice: dict[type, str] = {
        exceptions.TooManyFilesSent: _(
            "Send {n} files at most. For more, put CSV files into one ZIP file, or upload twice."
        ).format(n=most_files),
        exceptions.RequestDataTooBig: _("That is too much to paste. Upload it as a file."),
        exceptions.TooManyFieldsSent: _("That is too much at once. Choose fewer rows."),
        exceptions.DisallowedHost: _(
            "Jadwal does not know this address. Whoever runs it must set JADWAL_URL."
        ),
    }
    otherwise = _("Go back, reload the page, and try again.")
    return _notice(_("This could not be read"), advice.get(type(exception), otherwise), 400)


def without_nul(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """PostgreSQL refuses even to look for a NUL, so an address gets another letter in its place."""

    def replacing(request: HttpRequest) -> HttpResponse:
        request.path = request.path.replace("\0", "\ufffd")
        request.path_info = request.path_info.replace("\0", "\ufffd")
        query = request.META.get("QUERY_STRING", "")
        request.META["QUERY_STRING"] = query.replace("%00", "%EF%BF%BD")
        return get_response(request)

    return replacing
