"""Lays meetings out as a table of times against days or rooms, for pages, Excel and PDF alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from zlib import crc32

from scheduler.term.rows import ExamPeriod, Period
from scheduler.term.week import LONGEST_PAUSE

# static/site.css has the same tints as .tint-0 to .tint-9.
TINTS = (
    "#dcf1ee", "#e0ebfb", "#fdebd3", "#ebe4f9", "#e3f3d9",
    "#fbe2e9", "#fbf3c9", "#d9f0f8", "#efe6dc", "#e6e9ee",
)  # fmt: skip


@dataclass
class Card:
    """One meeting, as it is shown."""

    start: int
    end: int
    title: str
    lines: list[str]
    tint: int
    url: str = ""
    flag: str = ""  # a word on what is special about it
    note: str = ""
    state: str = ""  # CSS classes
    anchor: str = ""
    key: str = ""  # by which the editor picks it up


@dataclass(frozen=True)
class Column:
    """A day or a room, with its cards and the periods in which it is open."""

    title: str
    cards: Sequence[Card]
    periods: Sequence[Period | ExamPeriod]
    subtitle: str = ""
    is_today: bool = False
    day: int | date | None = None
    room: str = ""


@dataclass
class Cell:
    """A card that spans `rows` rows of one lane, or an empty place."""

    lane: int
    column: Column
    card: Card | None = None
    rows: int = 1
    is_closed: bool = False


@dataclass
class Row:
    """A stretch of time, with the cells that begin in it."""

    start: int
    end: int
    is_break: bool
    cells: list[Cell] = field(default_factory=list)


@dataclass(frozen=True)
class Layout:
    """Each column is as many lanes wide as it has meetings at once."""

    headings: list[tuple[Column, int]]
    rows: list[Row]

    @property
    def width(self) -> int:
        return sum(lanes for _, lanes in self.headings)


def tint_of(code: str) -> int:
    """An index into `TINTS` that is always the same for a code."""
    return crc32(code.encode()) % len(TINTS)


def _rows(columns: Sequence[Column]) -> list[Row]:
    periods = {(p.start, p.end) for column in columns for p in column.periods}
    cards = {(card.start, card.end) for column in columns for card in column.cards}
    period_edges = {edge for times in periods for edge in times}
    rows = []
    for start, end in pairwise(sorted(period_edges | {edge for times in cards for edge in times})):
        is_taught = any(first <= start < last for first, last in periods)
        is_used = any(first <= start < last for first, last in cards)
        is_card_edge = any(first == start or last == end for first, last in cards)
        if is_taught or is_card_edge or end - start > LONGEST_PAUSE:
            rows.append(Row(start, end, is_break=not is_taught and not is_used))
    return rows


def _lanes(cards: Iterable[Card]) -> list[list[Card]]:
    """Share the cards out so that none in a lane overlap."""
    lanes: list[list[Card]] = [[]]
    for card in sorted(cards, key=lambda card: (card.start, -card.end, card.title)):
        free = next((lane for lane in lanes if not lane or lane[-1].end <= card.start), None)
        if free is None:
            lanes.append([card])
        else:
            free.append(card)
    return lanes


def lay_out(columns: Sequence[Column]) -> Layout:
    """Arrange the cards in a table, side by side where they overlap."""
    rows = _rows(columns)
    headings = []
    lane_number = 0
    for column in columns:
        lanes = _lanes(column.cards)
        headings.append((column, len(lanes)))
        is_closed = [not any(p.start <= row.start < p.end for p in column.periods) for row in rows]
        for lane in lanes:
            cell = None
            for row, closed in zip(rows, is_closed, strict=True):
                card = next((card for card in lane if card.start <= row.start < card.end), None)
                if card and cell and cell.card is card:
                    cell.rows += 1
                else:
                    cell = Cell(lane_number, column, card, is_closed=closed)
                    row.cells.append(cell)
            lane_number += 1
    return Layout(headings, rows)
