import socket
import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from timetabling.hosting.database import pending_migrations
from timetabling.hosting.models import Worker
from timetabling.server.working import end_on_signals, working


class Command(BaseCommand):
    help = "Solve, import and send email for a server. Run as many as you like."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--check", action="store_true", help="only say whether one is alive on this host"
        )

    def handle(self, **options: Any) -> None:
        if options["check"]:
            if not Worker.alive().filter(name__startswith=f"{socket.gethostname()}:").exists():
                raise CommandError("No worker is alive on this host.")
            return
        if not settings.IS_SERVER:
            raise CommandError("Workers need REDIS_URL. Without it, `start` has its own inside.")
        end_on_signals()
        while pending_migrations():  # `start` applies them
            time.sleep(1)
        with working() as watch:
            self.stdout.write("The worker is ready. Ctrl-C stops.")
            self.stdout.flush()
            watch.join()
            raise CommandError("A worker's thread has died.")
