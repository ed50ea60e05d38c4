import gc
from argparse import ArgumentParser
from contextlib import nullcontext, suppress
from datetime import timedelta
from importlib import import_module
from typing import Any

import waitress
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from scheduler.formats.grids import MOST_BYTES
from timetabling.accounts.models import create_first_administrator
from timetabling.hosting.database import migrate
from timetabling.hosting.working import end_on_signals, working
from timetabling.imports.demo import add_demo_terms
from timetabling.imports.models import Upload
from timetabling.planning import runs

# Only the proxy can reach the port, and it names the client.
BEHIND_A_PROXY = {
    "url_scheme": "https",
    "trusted_proxy": "*",
    "trusted_proxy_headers": "x-forwarded-for",
}


class Command(BaseCommand):
    help = (
        "Migrate, create the first administrator, and serve Jadwal. Without REDIS_URL, a "
        "worker runs inside."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add terms to try")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other machines in")

    def handle(self, **options: Any) -> None:
        # Listening first keeps a second copy from taking over the first one's runs.
        server = self.listen(options["host"], options["port"])
        migrate()
        if options["demo"]:
            add_demo_terms()
        password = create_first_administrator()
        if not settings.IS_SERVER:  # nobody else works here, so what was running was interrupted
            runs.resume_unfinished(timedelta(0))
            Upload.objects.update(claimed_at=None)
        end_on_signals()
        import_module("networkx")  # or the first graph page would wait for it
        gc.freeze()  # the code loaded so far would otherwise lengthen every full collection
        with suppress(KeyboardInterrupt), nullcontext() if settings.IS_SERVER else working():
            self.greet(settings.SITE_URL or f"http://127.0.0.1:{server.effective_port}", password)
            server.run()  # returns on Ctrl-C
        self.stdout.write("Jadwal has stopped.")

    def listen(self, host: str, port: int) -> Any:
        try:
            return waitress.create_server(
                get_wsgi_application(),
                host=host,
                port=port,
                threads=6,
                connection_limit=1000,
                asyncore_use_poll=True,
                max_request_body_size=4 * MOST_BYTES,
                ident="Jadwal",
                **(BEHIND_A_PROXY if settings.IS_BEHIND_HTTPS else {}),
            )
        except (OSError, ValueError, OverflowError) as error:
            raise CommandError(
                f"Cannot listen on {host}:{port} ({error}). Try --port 8001."
            ) from error

    def greet(self, address: str, password: str | None) -> None:
        lines = ["", f"Jadwal is running at {address}{reverse('terms')}", ""]
        if password:
            lines += ["  Username: admin", f"  Password: {password}", ""]
            lines += ["The password is shown only now. Change it after logging in."]
        else:
            command = "jadwal" if settings.ASSETS == settings.PACKAGE else "scripts/jadwal"
            lines += [f"Log in as before. For a new password: {command} changepassword admin"]
        self.stdout.write(
            "\n".join([*lines, f"Data is kept in {settings.DATA_DIR}. Ctrl-C stops."])
        )
        self.stdout.flush()
