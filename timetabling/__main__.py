"""The `jadwal` command."""

import os
import sys
from importlib import import_module

# These need no database, so they skip Django's start-up and never create an installation.
FILE_COMMANDS = ("solve", "verify", "explain")


def main() -> None:
    if len(sys.argv) > 1 and sys.argv[1] in FILE_COMMANDS:
        module = import_module(f"timetabling.planning.management.commands.{sys.argv[1]}")
        module.Command().run_from_argv(sys.argv)
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "timetabling.settings")
    from django.core.management import execute_from_command_line

    execute_from_command_line(sys.argv)


if __name__ == "__main__":
    main()
