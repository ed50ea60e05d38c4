"""Text in any script, for a PDF. ReportLab's own paragraphs know one font and one direction.

HarfBuzz joins and places the letters, and their outlines are drawn.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby

import uharfbuzz
from bidi import algorithm as bidi
from reportlab.pdfgen.canvas import FILL_NON_ZERO
from reportlab.pdfgen.pathobject import PDFPathObject
from reportlab.platypus import Flowable

from timetabling.publishing.exports.fonts import Fonts, own_font

LEADING = 1.4  # these scripts stack marks above and below
Point = tuple[float, float]


def is_plain(text: str) -> bool:
    """Whether Jadwal's own font has all of it."""
    font = own_font("Regular")
    return text.isascii() or all(
        letter.isspace() or font.get_nominal_glyph(ord(letter)) for letter in text
    )


def _in_visual_order(line: str, base_level: int) -> list[tuple[str, bool]]:
    """Each letter from left to right, and whether it is read from the right."""
    storage = bidi.get_empty_storage() | {"base_level": base_level, "base_dir": "LR"[base_level]}
    bidi.get_embedding_levels(line, storage)
    bidi.explicit_embed_and_overrides(storage, False)
    bidi.resolve_weak_types(storage, False)
    bidi.resolve_neutral_types(storage, False)
    bidi.resolve_implicit_levels(storage, False)
    bidi.reorder_resolved_levels(storage, False)
    return [(char["ch"], bool(char["level"] % 2)) for char in storage["chars"]]


def _clusters(word: str) -> list[str]:
    """Letters with their marks, between which a line may break if it must."""
    found: list[str] = []
    for letter in word:
        if found and unicodedata.category(letter).startswith("M"):
            found[-1] += letter
        else:
            found.append(letter)
    return found


class _Pen:
    """Passes HarfBuzz's outlines on to a ReportLab path."""

    def __init__(self, path: PDFPathObject) -> None:
        self.lineTo = self._with(path.lineTo)
        self.curveTo = self._with(path.curveTo)
        self.closePath = path.close
        self.moveTo = self._with(path.moveTo)
        self.at = (0.0, 0.0)

    def _with(self, draw: Callable[..., None]) -> Callable[..., None]:
        def through(*points: Point) -> None:
            draw(*(number for point in points for number in point))
            self.at = points[-1]

        return through

    def qCurveTo(self, control: Point, end: Point) -> None:  # noqa: N802
        """PDF has only cubic curves."""
        near = [((p[0] + 2 * control[0]) / 3, (p[1] + 2 * control[1]) / 3) for p in (self.at, end)]
        self.curveTo(*near, end)


class Lettering(Flowable):
    """A paragraph whose letters are drawn as outlines, each in a font that has it."""

    def __init__(self, text: str, fonts: Fonts, size: float, weight: str, **look: object) -> None:
        super().__init__()
        # The bidi algorithm here knows neither isolates nor unassigned letters.
        known = (
            char
            for char in text
            if unicodedata.bidirectional(char) not in ("", "LRI", "RLI", "FSI", "PDI")
        )
        self.text = "".join(known)
        self.fonts = fonts
        self.size = size
        self.weight = weight
        self.colour = look.get("textColor", "black")
        self.is_centred = look.get("alignment") == 1
        self.spaceAfter = look.get("spaceAfter", 0)
        self.base_level = bidi.get_base_level(self.text)
        for letter in self.text:  # so that what is lacking is known before the first page
            fonts.font_for(letter, weight)

    def _glyphs(self, line: str) -> Iterator[tuple[uharfbuzz.Font, int, uharfbuzz.GlyphPosition]]:
        """From left to right: the font, the glyph, and its advance and offsets."""

        def run_of(pair: tuple[str, bool]) -> tuple[uharfbuzz.Font, bool]:
            letter, is_rtl = pair
            return self.fonts.font_for(letter, self.weight), is_rtl

        for (font, is_rtl), run in groupby(_in_visual_order(line, self.base_level), run_of):
            letters = "".join(letter for letter, _ in run)
            buffer = uharfbuzz.Buffer()
            buffer.add_str(letters[::-1] if is_rtl else letters)
            buffer.direction = "rtl" if is_rtl else "ltr"
            buffer.guess_segment_properties()
            uharfbuzz.shape(font, buffer)
            for glyph, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
                yield font, glyph.codepoint, place

    def width_of(self, line: str) -> float:
        glyphs = self._glyphs(line) if line else ()
        return float(sum(at.x_advance * self.size / font.face.upem for font, _, at in glyphs))

    def _lines(self, width: float) -> Iterator[str]:
        for paragraph in self.text.splitlines():
            line = ""
            for word in re.findall(r"\s*\S+", paragraph):
                for piece in [word] if self.width_of(word) <= width else _clusters(word):
                    if line and self.width_of(line + piece) > width:
                        yield line
                        line = ""
                    line = (line + piece).lstrip()
            yield line

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self.lines = list(self._lines(width))
        self.width = width
        self.height = len(self.lines) * self.size * LEADING
        return self.width, self.height

    def _draw_glyph(self, font: uharfbuzz.Font, glyph: int) -> None:
        """Each is stored once in the document."""
        canvas = self.canv
        name = f"glyph-{id(font):x}-{glyph}"
        if not canvas.hasForm(name):
            reach = 4 * font.face.upem
            canvas.beginForm(name, -reach, -reach, reach, reach)
            path = canvas.beginPath()
            path.moveTo(0, 0)
            font.draw_glyph_with_pen(glyph, _Pen(path))
            canvas.drawPath(path, stroke=0, fill=1, fillMode=FILL_NON_ZERO)
            canvas.endForm()
        canvas.doForm(name)

    def _draw_line(self, line: str, left: float, base: float) -> None:
        canvas = self.canv
        # Outlines are no text, so searching and copying are given the words themselves.
        canvas.addLiteral(f"/Span << /ActualText <FEFF{line.encode('utf-16-be').hex()}> >> BDC")
        blank = canvas.beginText(left, base)
        blank.setFont(self.weight, self.size)
        blank.textOut(" ")
        canvas.drawText(blank)
        canvas.addLiteral("EMC")
        if not line:
            return
        for font, glyph, at in self._glyphs(line):
            scale = self.size / font.face.upem
            canvas.saveState()
            canvas.transform(
                scale, 0, 0, scale, left + at.x_offset * scale, base + at.y_offset * scale
            )
            self._draw_glyph(font, glyph)
            canvas.restoreState()
            left += at.x_advance * scale

    def draw(self) -> None:
        self.canv.setFillColor(self.colour)
        for number, line in enumerate(self.lines):
            left = (self.width - self.width_of(line)) / 2 if self.is_centred else 0
            self._draw_line(line, left, self.height - self.size * (1 + number * LEADING))
