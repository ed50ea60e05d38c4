import os
import socket
import threading
import webbrowser
from argparse import ArgumentParser
from contextlib import nullcontext, suppress
from datetime import timedelta
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.urls import reverse
from filelock import FileLock, Timeout

from timetabling.accounts.models import create_first_administrator
from timetabling.hosting.database import migrate
from timetabling.imports.demo import add_demo_terms
from timetabling.imports.models import Upload
from timetabling.planning import runs
from timetabling.publishing.lookup import read_ahead_of_visitors
from timetabling.publishing.models import Export
from timetabling.server.serving import keep_pauses_short, listen, server_on
from timetabling.server.working import end_on_signals, working

USUAL_PORT = 8000
SPARE_PORTS = 9  # tried in turn if the usual one is taken


class Command(BaseCommand):
    help = (
        "Migrate, create the first administrator, and serve Jadwal. Without REDIS_URL, a "
        "worker runs inside."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add terms to try")
        parser.add_argument("--port", type=int, help=f"{USUAL_PORT} unless given")
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other machines in")
        parser.add_argument(
            "--open", action="store_true", help="open the browser, also if Jadwal is running"
        )

    def handle(self, **options: Any) -> None:
        is_alone = self.claim_the_data()
        address_file = settings.DATA_DIR / "address"
        if options["open"] and not is_alone:
            address = address_file.read_text(encoding="utf-8") if address_file.exists() else ""
            self.stdout.write(f"Jadwal is running already. {address}")
            if address:
                webbrowser.open(address)
            return
        sockets = self.listen(options["host"], options["port"], may_move=options["open"])
        server = server_on(sockets)
        address = self.address_of(sockets)
        migrate()
        if options["demo"]:
            add_demo_terms()
        if is_alone and not settings.IS_SERVER:  # what was running was interrupted
            runs.resume_unfinished(timedelta(0))
            Upload.objects.update(claimed_at=None)
            Export.objects.update(seen_at=None)
        if is_alone:
            with suppress(OSError):
                address_file.write_text(address, encoding="utf-8")
        end_on_signals()
        import_module("networkx")  # or the first graph page would wait for it
        read_ahead_of_visitors()
        keep_pauses_short()
        with suppress(KeyboardInterrupt), nullcontext() if settings.IS_SERVER else working():
            # Last of all, so that no fault can come between making a password and showing it.
            self.greet(address, create_first_administrator())
            if options["open"]:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run()  # returns on Ctrl-C
        self.stdout.write("Jadwal has stopped.")

    def claim_the_data(self) -> bool:
        """Whether no other copy works on this data folder. The claim ends with the process."""
        self.claim = FileLock(settings.DATA_DIR / "running.lock")
        try:
            self.claim.acquire(timeout=0)
        except Timeout:
            return False
        return True

    def listen(self, host: str, port: int | None, *, may_move: bool) -> list[socket.socket]:
        """Someone who double-clicked cannot give another port, so the next free one is taken."""
        first = USUAL_PORT if port is None else port
        spare = SPARE_PORTS if may_move and port is None and not settings.SITE_URL else 0
        for tried in range(first, first + spare + 1):
            try:
                return listen(host, tried)
            except (OSError, ValueError, OverflowError) as error:
                reason = error
        raise CommandError(f"Cannot listen on {host}:{first} ({reason}). Try --port 8001.")

    def address_of(self, sockets: list[socket.socket]) -> str:
        hosts = [listening.getsockname()[0] for listening in sockets]
        port = sockets[0].getsockname()[1]
        host = "[::1]" if {"::", "::1"} >= set(hosts) else "127.0.0.1"
        return (settings.SITE_URL or f"http://{host}:{port}") + reverse("terms")

    def greet(self, address: str, password: str | None) -> None:
        lines = ["", f"Jadwal is running at {address}", ""]
        if password:
            lines += ["  Username: admin", f"  Password: {password}", ""]
            lines += ["The password is shown only now. Change it after logging in."]
        else:
            script = "Jadwal.bat" if os.name == "nt" else "scripts/jadwal"
            command = "jadwal" if settings.ASSETS == settings.PACKAGE else script
            lines += [f"Log in as before. For a new password: {command} changepassword admin"]
        self.stdout.write(
            "\n".join([*lines, f"Data is kept in {settings.DATA_DIR}. Ctrl-C stops."])
        )
        self.stdout.flush()
