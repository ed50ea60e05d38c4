"""What the commands that read users' files have in common."""

import json
import sys
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from scheduler import Fault, InputError

INCOMPLETE, BAD_INPUT = 1, 2


class FileCommand(BaseCommand):
    """Lists each fault of a bad input and exits 2, without a traceback."""

    requires_system_checks: list[str] = []

    def run_from_argv(self, argv: list[str]) -> None:
        # Django's own version closes database connections, which needs the settings.
        self._called_from_command_line = True
        options = vars(self.create_parser(argv[0], argv[1]).parse_args(argv[2:]))
        try:
            self.execute(**options)
        except CommandError as error:
            self.stderr.write(str(error))
            sys.exit(error.returncode)

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            return super().execute(*args, **options)
        except InputError as error:
            faults = [str(fault) for fault in error.faults]
        except OSError as error:
            faults = [f"{error.filename}: {error.strerror}."]
        if options.get("json"):
            self.write_json({"errors": faults})
        raise CommandError("\n".join(faults), returncode=BAD_INPUT)

    def warn(self, fault: Fault) -> None:
        self.stderr.write(f"Note: {fault}", self.style.WARNING)

    def write_json(self, data: dict[str, Any]) -> None:
        self.stdout.write(json.dumps(data, indent=2, ensure_ascii=False))
