from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from timetabling.hosting.backups import restore_backup
from timetabling.web.commands import FileCommand


class Command(FileCommand):
    help = "Restore a backup, into SQLite or PostgreSQL. Stop Jadwal and its workers first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--overwrite", action="store_true", help="replace the data that is here"
        )

    def handle(self, **options: Any) -> None:
        replaced = restore_backup(options["file"], overwrite=options["overwrite"])
        self.stdout.write(
            "Restored." + (f" What was here before is in {replaced}." if replaced else "")
        )
