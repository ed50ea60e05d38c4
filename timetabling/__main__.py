"""The `jadwal` command."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module

# These need no database, so they skip Django's start-up and never create an installation.
FILE_COMMANDS = ("solve", "verify", "explain")
COLLECTOR_THRESHOLD = 50_000  # new objects between two collections


def _allow_unicode_output() -> None:
    """Windows gives redirected output a code page, which lacks most of the world's letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def main() -> None:
    _allow_unicode_output()
    # A term is hundreds of thousands of small rows that form no cycles. Python's collector would
    # walk them again and again, and once more on the way out: a third of a short command's time.
    gc.set_threshold(COLLECTOR_THRESHOLD)
    atexit.register(gc.freeze)
    if len(sys.argv) > 1 and sys.argv[1] in FILE_COMMANDS:
        module = import_module(f"timetabling.planning.management.commands.{sys.argv[1]}")
        module.Command().run_from_argv(sys.argv)
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "timetabling.settings")
    from django.core.management import execute_from_command_line

    from timetabling.environment import BadSetting

    try:
        execute_from_command_line(sys.argv)
    except BadSetting as error:
        print(error, file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
