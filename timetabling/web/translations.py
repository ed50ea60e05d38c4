"""Compiles the translations at start-up, so that nobody needs gettext's tools."""

import os
from pathlib import Path

import polib
from django.conf import settings

SOURCES = Path(__file__).parent.parent / "translations"


def compile_catalogues() -> None:
    for source in SOURCES.glob("*.po"):
        target = Path(settings.LOCALE_PATHS[0], source.stem, "LC_MESSAGES", "django.mo")
        changed = source.stat().st_mtime_ns
        if not target.exists() or target.stat().st_mtime_ns != changed:
            target.parent.mkdir(parents=True, exist_ok=True)
            draft = target.with_suffix(f".{os.getpid()}")
            polib.pofile(str(source)).save_as_mofile(str(draft))
            os.utime(draft, ns=(changed, changed))
            draft.replace(target)
