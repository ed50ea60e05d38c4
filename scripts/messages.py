"""Brings timetabling/translations/*.po up to date with the source. It needs no gettext.

Run it with .venv/bin/python, then fill in each empty `msgstr`.
"""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
CATALOGUES = ROOT / "timetabling" / "translations"
SOURCES = ("scheduler/**/*.py", "timetabling/**/*.py", "templates/**/*.html")
# Which of each function's arguments are messages, counted from 1.
KEYWORDS = DEFAULT_KEYWORDS | {"gettext_lazy": (1,), "say": (1,), "counted": (1, 2)}


def source_files() -> Iterator[Path]:
    for pattern in SOURCES:
        yield from (path for path in sorted(ROOT.glob(pattern)) if "migrations" not in path.parts)


def as_python(path: Path) -> str:
    """A file's code. Django turns a template into the gettext calls that it makes."""
    source = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return source
    # Python's tokenizer would refuse a template's indentation.
    return "\n".join(line.lstrip() for line in templatize(source).splitlines())


def find_messages() -> Catalog:
    """Each message, with the files that use it."""
    found = Catalog()
    for path in source_files():
        code = BytesIO(as_python(path).encode())
        # Without line numbers, which would change the catalogues with every edit.
        location = (path.relative_to(ROOT).as_posix(), None)
        for _line, message, _comments, context in extract("python", code, KEYWORDS):
            found.add(message, locations=[location], context=context)
    return found


def read_catalogue(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def is_translated(message: Message) -> bool:
    forms = message.string if message.pluralizable else [message.string]
    return all(forms) and not message.fuzzy


def main() -> None:
    found = find_messages()
    for path in CATALOGUES.glob("*.po"):
        catalogue = read_catalogue(path)
        catalogue.update(found, no_fuzzy_matching=True, update_creation_date=False)
        with path.open("wb") as file:
            write_po(file, catalogue, width=0, ignore_obsolete=True)
        untranslated = [
            message for message in catalogue if message.id and not is_translated(message)
        ]
        print(f"{path.name}: {len(untranslated)} of {len(catalogue)} to translate")


if __name__ == "__main__":
    main()
