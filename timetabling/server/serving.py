"""The web server's sockets and limits."""

import gc
import select
import socket
import sys
from contextlib import ExitStack, suppress
from errno import EADDRINUSE, EADDRNOTAVAIL, EAFNOSUPPORT

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress.server import BaseWSGIServer, MultiSocketServer

from scheduler.formats.grids import MOST_BYTES

MOST_CONNECTIONS = 1000
SELECT_HOLDS = 512  # on Windows, which has no poll(). One socket more ends the server.
OTHER_FILES = 100  # descriptors kept for the database, logs and uploads
PAGE_THREADS = 6
PROBE_SECONDS = 0.2  # a server on this machine answers at once
COLLECTOR_THRESHOLDS = (3000, 10, 150)  # full collections, the long ones, become rare
SWITCH_SECONDS = 0.001  # Python's own is 0.005
# Only the proxy can reach the port, and it names the client.
BEHIND_A_PROXY = {
    "url_scheme": "https",
    "trusted_proxy": "*",
    "trusted_proxy_headers": "x-forwarded-for",
}


def _refuse_if_answered(address: str, port: int) -> None:
    """Windows and macOS let 127.0.0.1 and 0.0.0.0 each have the same port."""
    own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    try:
        socket.create_connection((own, port), timeout=PROBE_SECONDS).close()
    except OSError:
        return
    raise OSError(EADDRINUSE, "Address already in use")


def listen(host: str, port: int) -> list[socket.socket]:
    """A socket for each of the host's addresses, all on one port.

    Waitress would set SO_REUSEADDR first, with which Windows lets a second copy share the port.
    """
    if not 0 <= port < 2**16:
        raise ValueError("no such port")
    name = None if host == "*" else host.strip("[]")
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    addresses = dict.fromkeys((family, str(address[0])) for family, *_, address in found)
    sockets: list[socket.socket] = []
    with ExitStack() as unless_all_listen:
        for number, (family, address) in enumerate(addresses, 1):
            try:
                _refuse_if_answered(address, port)
                made = socket.create_server((address, port), family=family)
            except OSError as error:
                is_last_chance = number == len(addresses) and not sockets
                if is_last_chance or error.errno not in (EADDRNOTAVAIL, EAFNOSUPPORT):
                    raise
            else:
                sockets.append(unless_all_listen.enter_context(made))
                port = made.getsockname()[1]
        unless_all_listen.pop_all()
    return sockets


def _most_connections() -> int:
    """Further visitors wait their turn."""
    most = MOST_CONNECTIONS + OTHER_FILES if hasattr(select, "poll") else SELECT_HOLDS
    if sys.platform != "win32":
        import resource

        allowed, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 < allowed < most:  # macOS starts at 256
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
            most = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return max(most - OTHER_FILES, most // 2)


def server_on(sockets: list[socket.socket]) -> BaseWSGIServer | MultiSocketServer:
    """A web server for the site on these sockets, not yet running."""
    return waitress.create_server(
        get_wsgi_application(),
        sockets=sockets,
        threads=PAGE_THREADS,
        connection_limit=_most_connections(),
        asyncore_use_poll=True,
        max_request_body_size=4 * MOST_BYTES,
        ident="Jadwal",
        **(BEHIND_A_PROXY if settings.IS_BEHIND_HTTPS else {}),
    )


def keep_pauses_short() -> None:
    """A page should wait little for the collector, or for a worker's thread."""
    gc.freeze()  # what is loaded so far would otherwise lengthen every full collection
    gc.set_threshold(*COLLECTOR_THRESHOLDS)
    sys.setswitchinterval(SWITCH_SECONDS)
