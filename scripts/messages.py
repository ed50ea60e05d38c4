"""Brings timetabling/translations/*.po up to date with the source. It needs no gettext.

Run it with .venv/bin/python, then fill in each empty `msgstr`.
"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import polib
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
CATALOGUES = ROOT / "timetabling" / "translations"
# How many of each function's first arguments are messages.
MARKERS = {"_": 1, "gettext": 1, "gettext_lazy": 1, "say": 1, "counted": 2}
_IN_TEMPLATE = re.compile(r"""(?:gettext|_)\(u?('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")\)""")


def _in_python(source: str) -> Iterator[str]:
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        for argument in call.args[: MARKERS.get(getattr(call.func, "id", ""), 0)]:
            if isinstance(argument, ast.Constant):
                yield str(argument.value)


def _in_template(source: str) -> Iterator[str]:
    return map(ast.literal_eval, _IN_TEMPLATE.findall(templatize(source)))


def find_messages() -> dict[str, str]:
    """Each message, with the first file that uses it."""
    found: dict[str, str] = {}
    for pattern, read in (
        ("scheduler/**/*.py", _in_python),
        ("timetabling/**/*.py", _in_python),
        ("templates/**/*.html", _in_template),
    ):
        for path in sorted(ROOT.glob(pattern)):
            for message in read(path.read_text()) if "migrations" not in path.parts else ():
                found.setdefault(message, path.relative_to(ROOT).as_posix())
    return found


def main() -> None:
    messages = find_messages()
    for path in CATALOGUES.glob("*.po"):
        catalogue = polib.pofile(str(path), wrapwidth=0)
        known = {entry.msgid: entry.msgstr for entry in catalogue}
        catalogue[:] = [
            polib.POEntry(msgid=message, msgstr=known.get(message, ""), occurrences=[(file, "")])
            for message, file in messages.items()
        ]
        catalogue.save()
        print(
            f"{path.name}: {len(catalogue.untranslated_entries())} of {len(catalogue)} to translate"
        )


if __name__ == "__main__":
    main()
