from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.db import transaction

from scheduler.formats.grids import open_grids
from timetabling.faculty.models import Term
from timetabling.imports.importing import import_grids
from timetabling.web.commands import FileCommand


class Command(FileCommand):
    help = "Read workbooks into a new term, or into the term of that name. Exits 2 on bad input."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "files", nargs="+", type=Path, metavar="FILE", help="a folder or spreadsheet"
        )
        parser.add_argument("--term", default="", metavar="NAME", help="(default: a new term)")
        parser.add_argument("--dry-run", action="store_true", help="check, and save nothing")
        parser.add_argument("--json", action="store_true", help="print the outcome as JSON")

    def handle(self, **options: Any) -> None:
        files, name = options["files"], options["term"].strip()
        grids = [grid for file in files for grid in open_grids(file)]
        call_command("migrate", verbosity=0, interactive=False)
        with transaction.atomic():
            imported = import_grids(
                grids, Term.objects.filter(name=name).first(), name, files[0].resolve().stem
            )
            transaction.set_rollback(options["dry_run"])
        if options["json"]:
            notes = {"warnings": [str(warning) for warning in imported.warnings], "errors": []}
            self.write_json(
                {
                    "term": imported.term.name,
                    "counts": imported.counts,
                    "violations": imported.violations,
                }
                | notes
            )
            return
        for warning in imported.warnings:
            self.warn(warning)
        counts = ", ".join(f"{part}: {n}" for part, n in imported.counts.items() if n)
        self.stdout.write(
            f"{'Would import' if options['dry_run'] else 'Imported'} “{imported.term}”. {counts}."
        )
        for rule, amount in imported.violations.items():
            self.stdout.write(f"Its timetable breaks {rule}: {amount}")
