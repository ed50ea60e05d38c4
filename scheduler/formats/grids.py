"""Files as grids of cells: .xlsx, .xls, .ods, and delimited text in any usual encoding."""

import codecs
import csv
import io
import pickle
import re
import subprocess
import sys
import zipfile
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from scheduler.base.errors import Fault, InputError
from scheduler.base.text import Message, say
from scheduler.formats.cells import Cell

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

MOST_BYTES = 50 * 2**20
MOST_UNPACKED_BYTES = 400 * 2**20
MOST_ROWS = 1_000_000
MOST_COLUMNS = 500
BYTES_TO_TELL_A_SCRIPT = 100
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SPREADSHEET_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_MOST_SECONDS_TO_READ = 90
_BYTES_TO_TELL_UTF16 = 400
_CHARACTERS_TO_TELL_A_DELIMITER = 20_000
_ROWS_TO_FIT_COLUMNS = 200
_WIDEST_COLUMN = 50  # characters
_COLUMN_PADDING = 3

_ZIP = b"PK\x03\x04"  # how .xlsx, .ods and .zip files start
_COMPOUND = b"\xd0\xcf\x11\xe0"  # how .xls files start
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_UNREADABLE = say(
    "This is not a spreadsheet that can be read. It may be damaged or have a password. "
    "Save it again as .xlsx or CSV."
)


@dataclass(frozen=True)
class Grid:
    """One sheet. An empty cell is `""`.

    A grid that a program made has `numbers` for its rows, and all but its first row are data.
    """

    name: str
    rows: Sequence[Sequence[Cell]]
    numbers: Sequence[int] = ()


def _refusal(name: str, message: Message, row: int | None = None) -> InputError:
    return InputError([Fault(message, name, row)])


def check_size(name: str, size: int) -> None:
    """Refuse a file of more than `MOST_BYTES`."""
    if size > MOST_BYTES:
        message = say("The file is larger than {most} MB. Split it.", most=MOST_BYTES >> 20)
        raise _refusal(name, message)


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        message = say("The file cannot be opened: {reason}.", reason=error.strerror)
        raise _refusal(str(path), message) from error


def open_grids(path: Path) -> list[Grid]:
    """The sheets of a file, or of each file in a folder."""
    if not path.is_dir():
        return parse_grids(path.name, read_bytes(path))
    files = [file for file in sorted(path.iterdir()) if _holds_sheets(file.name)]
    return [grid for file in files for grid in open_grids(file)]


def _holds_sheets(name: str) -> bool:
    path = PurePath(name)
    known = path.suffix.lower() in (*TEXT_SUFFIXES, *SPREADSHEET_SUFFIXES)
    return known and not path.name.startswith((".", "~"))


def parse_grids(name: str, content: bytes) -> list[Grid]:
    """The sheets of a file, told by its content, since suffixes often lie."""
    check_size(name, len(content))
    if content.startswith(_ZIP):
        grids = _unzip(name, content)
    elif content.startswith(_COMPOUND):
        grids = _spreadsheet(name, content)
    else:
        grids = [_delimited(name, content)]
    for grid in grids:
        if len(grid.rows) > MOST_ROWS or max(map(len, grid.rows), default=0) > MOST_COLUMNS:
            text = say("A sheet can have {rows} rows and {columns} columns at most.")
            raise _refusal(grid.name, text.fill(rows=MOST_ROWS, columns=MOST_COLUMNS))
    return grids


def _unzip(name: str, content: bytes) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            texts = {
                member: archive.read(member)
                for member in archive.namelist()
                if unpacked <= MOST_UNPACKED_BYTES
                and _holds_sheets(member)
                and member.lower().endswith(TEXT_SUFFIXES)
            }
    except Exception as error:  # zipfile has a different exception for each kind of damage
        raise _refusal(name, _UNREADABLE) from error
    if unpacked > MOST_UNPACKED_BYTES:
        text = say("The file unpacks to more than {most} MB. Split it.")
        raise _refusal(name, text.fill(most=MOST_UNPACKED_BYTES >> 20))
    return [_delimited(*member) for member in texts.items()] or _spreadsheet(name, content)


def _spreadsheet(name: str, content: bytes) -> list[Grid]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("spreadsheet_process.py"))]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, check=True, timeout=_MOST_SECONDS_TO_READ
        )
    except subprocess.SubprocessError as error:
        raise _refusal(name, _UNREADABLE) from error
    sheets = pickle.loads(done.stdout)
    # A cell that is merged downwards holds for each of its rows.
    for _, rows, merged in sheets:
        for (top, left), (bottom, _) in merged:
            for row in rows[top + 1 : bottom + 1]:
                if left < len(row):
                    row[left] = rows[top][left]
    stem = PurePath(name).stem
    is_alone = sum(bool(rows) for _, rows, _ in sheets) <= 1

    def called(title: str, rows: Sequence[Sequence[Cell]]) -> str:
        """A sheet that nobody has named goes by its file."""
        if not re.fullmatch(r"(?i)(sheet|lembar|data)\s*\d*", title):
            return title
        return stem if is_alone and (rows or len(sheets) == 1) else f"{stem} ({title})"

    return [Grid(called(title, rows), rows) for title, rows, _ in sheets]


def decode(name: str, content: bytes) -> str:
    """Text by its byte-order mark, else as UTF-8, else in the likeliest Windows code page."""
    head = content[:_BYTES_TO_TELL_UTF16]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif head.count(0) > len(head) / 3:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", ""]
    for encoding in encodings:
        try:
            text = content.decode(encoding or _code_page(name, content))
        except UnicodeDecodeError:
            continue
        if not re.search("[\x00-\x08]", text) and not text.startswith("%PDF"):
            return text.rstrip("\x1a")
    raise _refusal(name, _UNREADABLE)


def _code_page(name: str, content: bytes) -> str:
    """Refuses where it would be a guess: damaged UTF-8, or too little of another script to tell."""
    if re.search(rb"[\x00-\x08]", content):
        raise _refusal(name, _UNREADABLE)
    foreign = len(content) - len(content.decode("ascii", "ignore"))
    as_utf8 = content.decode("utf-8", "replace")
    is_mostly_utf8 = as_utf8.count("\ufffd") < foreign / 4
    # A few accented letters among plain ones tell a detector nothing, and mean Western Windows.
    if not is_mostly_utf8 and not re.search(rb"[\x80-\xff]{4}", content):
        return "cp1252"
    from charset_normalizer import from_bytes

    if (
        not is_mostly_utf8
        and foreign >= BYTES_TO_TELL_A_SCRIPT
        and (match := from_bytes(content).best())
    ):
        return match.encoding
    line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
    raise _refusal(
        name, say("Its letters cannot be told for sure. Save it as .xlsx or as CSV UTF-8."), line
    )


def _delimiter(text: str) -> str:
    """The separator that splits the most lines into the same number of cells."""

    sample = text[:_CHARACTERS_TO_TELL_A_DELIMITER]

    def evenness(delimiter: str) -> tuple[int, int]:
        """How many lines have the commonest width, and that width."""
        try:
            rows = csv.reader(io.StringIO(sample, newline=None), delimiter=delimiter)
            widths = Counter(len(row) for row in rows if any(row))
        except csv.Error:
            return 0, 0
        return max(((lines, width) for width, lines in widths.items() if width > 1), default=(0, 0))

    return max("\t,;|", key=lambda delimiter: (evenness(delimiter), delimiter == ","))


def _delimited(name: str, content: bytes) -> Grid:
    text = decode(name, content)
    if name.lower().endswith(SPREADSHEET_SUFFIXES) and "\t" not in text:
        raise _refusal(name, _UNREADABLE)
    if "```" in text:  # a table copied from a chat or a document keeps its fence
        text = re.sub(r"(?m)^```\w*(?=\r?$)", "", text)
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):
        text = "\n" + text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(reader)
    except csv.Error as error:
        message = say("A quotation mark near here is never closed. Remove or close it.")
        raise _refusal(name, message, reader.line_num) from error
    if "'" in text or '="' in text:
        rows = [[_unguard(cell) for cell in row] for row in rows]
    return Grid(PurePath(name).stem, rows)


def _unguard(cell: str) -> str:
    """Undo the two ways in which people keep a spreadsheet from computing a CSV cell."""
    if re.fullmatch(r'="[^"]*"', cell):
        return cell[2:-1]
    guarded = cell.startswith("'") and (_FORMULA.match(cell) or cell[1:].isdigit())
    return cell[1:] if guarded else cell


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """CSV in which no text can be taken for a formula."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    text = out.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def new_workbook(out: io.BytesIO) -> "Workbook":
    """An XlsxWriter workbook in which text stays text."""
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

    class TextSheet(Worksheet):
        def __init__(self) -> None:
            super().__init__()
            self.add_write_handler(str, _write_text)

    book = Workbook(out, {"in_memory": True})
    book.worksheet_class = TextSheet
    return book


def _write_text(sheet: "Worksheet", row: int, column: int, text: str, *style: object) -> int:
    write = sheet.write_string if text else sheet.write_blank
    return int(write(row, column, text, *style))


def add_plain_sheet(book: "Workbook", grid: Grid) -> "Worksheet":
    """A sheet with a bold, frozen header and columns that fit."""
    sheet = book.add_worksheet(grid.name)
    as_typed = book.add_format({"num_format": "@"})
    for index, column in enumerate(zip(*grid.rows[:_ROWS_TO_FIT_COLUMNS], strict=True)):
        width = min(_WIDEST_COLUMN, _COLUMN_PADDING + max(len(str(cell)) for cell in column))
        numeric = any(isinstance(cell, int | float) for cell in column)
        sheet.set_column(index, index, width, None if numeric else as_typed)
    sheet.write_row(0, 0, grid.rows[0], book.add_format({"bold": True, "bg_color": "#E3F1EF"}))
    for index, row in enumerate(grid.rows[1:], 1):
        sheet.write_row(index, 0, row)
    sheet.freeze_panes(1, 0)
    return sheet


def xlsx_bytes(grids: Iterable[Grid]) -> bytes:
    out = io.BytesIO()
    with new_workbook(out) as book:
        for grid in grids:
            add_plain_sheet(book, grid)
    return out.getvalue()
