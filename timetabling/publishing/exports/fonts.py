"""Finding a font for a letter: Jadwal's own, else one that is installed on this machine."""

import os
import unicodedata
from functools import cache
from importlib.resources import files
from pathlib import Path

import uharfbuzz
from django.conf import settings

SUFFIXES = (".ttf", ".otf", ".ttc")
# Families that cover whole scripts and suit small print, the best first.
FAMILIES = ("notosans", "segoeui", "arial", "leelaw", "nirmala", "msyh", "wqy", "dejavusans")
_UNFIT = ("lastresort", "emoji", "unifont")  # they have every letter, as a picture or a box
_UNUSUAL = ("italic", "oblique", "condensed", "light", "thin", "black", "mono", "math")


def own_file(weight: str) -> bytes:
    return (files("font_source_sans_pro") / "files" / f"SourceSansPro-{weight}.ttf").read_bytes()


@cache
def own_font(weight: str) -> uharfbuzz.Font:
    return uharfbuzz.Font(uharfbuzz.Face(own_file(weight)))


def own_folder() -> Path:
    return Path(settings.DATA_DIR, "fonts")


def system_folders() -> list[Path]:
    windows = [Path(os.environ["WINDIR"], "Fonts")] if "WINDIR" in os.environ else []
    others = "/usr/share/fonts /usr/local/share/fonts /System/Library/Fonts /Library/Fonts"
    own = "~/.fonts ~/.local/share/fonts ~/Library/Fonts ~/AppData/Local/Microsoft/Windows/Fonts"
    folders = f"{others} {own}".split()
    return [*windows, *(Path(os.path.expanduser(folder)) for folder in folders)]  # noqa: PTH111


def _files_in(folder: Path) -> list[Path]:
    return [
        Path(place, name)
        for place, _, names in os.walk(folder)
        for name in names
        if name.lower().endswith(SUFFIXES) and not any(word in name.lower() for word in _UNFIT)
    ]


@cache
def _font_in(path: Path) -> uharfbuzz.Font | None:
    try:
        return uharfbuzz.Font(uharfbuzz.Face(uharfbuzz.Blob.from_file_path(str(path))))
    except uharfbuzz.HarfBuzzError:
        return None


class Fonts:
    """Lives for one document, so that a font installed meanwhile is found by the next."""

    def __init__(self) -> None:
        self.lacking: set[str] = set()  # the scripts of letters that no font has
        self.font_for = cache(self._font_for)
        self._installed = cache(self._list_installed)

    def _list_installed(self, weight: str) -> list[Path]:
        def rank(path: Path) -> tuple[object, ...]:
            name = path.stem.lower().replace(" ", "")
            family = next(
                (place for place, prefix in enumerate(FAMILIES) if name.startswith(prefix)),
                len(FAMILIES),
            )
            is_bold = "bold" in name or name.endswith(("bd", "uib"))
            is_unusual = any(word in name for word in _UNUSUAL)
            return is_unusual, family, is_bold != (weight == "Bold"), len(name), name

        installed = [path for folder in system_folders() for path in _files_in(folder)]
        return sorted(_files_in(own_folder()), key=rank) + sorted(installed, key=rank)

    def _font_for(self, letter: str, weight: str) -> uharfbuzz.Font:
        own = own_font(weight)
        if own.get_nominal_glyph(ord(letter)) or unicodedata.category(letter)[0] in "CZ":
            return own
        script = unicodedata.name(letter, "?").split()[0]
        script = script if script == "CJK" else script.title()
        script = script if unicodedata.category(letter)[0] in "LMN" else "Symbols"
        # One that is named after the script has all of it, so that a word keeps to one font.
        paths = sorted(
            self._installed(weight),
            key=lambda path: (
                own_folder() not in path.parents
                and not path.stem.lower().startswith(f"notosans{script.lower()}")
            ),
        )
        fonts = filter(None, map(_font_in, paths))
        if found := next((font for font in fonts if font.get_nominal_glyph(ord(letter))), None):
            return found
        self.lacking.add(script)
        return own
