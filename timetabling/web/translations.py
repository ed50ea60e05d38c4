"""Compiles the translations at start-up, so that nobody needs gettext's tools."""

import os
from pathlib import Path

from django.conf import settings

SOURCES = Path(__file__).parent.parent / "translations"


def compile_catalogues() -> None:
    """Compile each language that has changed since it was last compiled."""
    for source in SOURCES.glob("*.po"):
        target = Path(settings.LOCALE_PATHS[0], source.stem, "LC_MESSAGES", "django.mo")
        changed = source.stat().st_mtime_ns
        if not target.exists() or target.stat().st_mtime_ns != changed:
            target.parent.mkdir(parents=True, exist_ok=True)
            draft = target.with_suffix(f".{os.getpid()}")
            compile_catalogue(source, draft)
            os.utime(draft, ns=(changed, changed))
            draft.replace(target)


def compile_catalogue(source: Path, target: Path) -> None:
    """Write a .po file as a .mo file, in which `gettext` also finds each form of a plural.

    Messages stored by earlier releases hold only the form that English chose.
    """
    # Imported here, since most starts have nothing to compile.
    from babel.messages import Message, mofile, pofile

    with source.open("rb") as file:
        catalogue = pofile.read_po(file)
    for message in list(catalogue):
        if isinstance(message.id, tuple) and message.string and not message.fuzzy:
            one, many = message.id
            # Under a key of its own, or Babel would merge it into the entry that has both forms.
            catalogue[f"singular of {one}"] = Message(one, message.string[0])
            catalogue.add(many, message.string[-1])
    with target.open("wb") as file:
        mofile.write_mo(file, catalogue)
