from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from timetabling.hosting.backups import write_backup
from timetabling.web.commands import FileCommand


class Command(FileCommand):
    help = "Write the whole installation to one file. Jadwal may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, **options: Any) -> None:
        self.stdout.write(f"Wrote {write_backup(options['file']):,} rows to {options['file']}.")
