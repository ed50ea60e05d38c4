"""Reading and writing one cell, however a person or a spreadsheet spelled it."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from zoneinfo import available_timezones

from scheduler.base.text import Message, say
from scheduler.formats import vocabulary
from scheduler.formats.vocabulary import fold
from scheduler.term.rows import Block, Setting
from scheduler.term.rules import HEAVIEST_WEIGHT
from scheduler.term.week import DAY_NAMES, MINUTES_IN_DAY, clock

LONGEST_CODE = 100
LONGEST_TEXT = 300
LONGEST_NOTE = 2000
LARGEST_NUMBER = 100_000
MOST_CREDITS = 999

_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff\ud800-\udfff]")
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
_CLOCK = re.compile(
    r"(\d{1,2})(?:\s*[:.,h]\s*(\d\d)(?:[:.]00(?:\.0+)?)?|(\d\d))?\s*(?:([ap])\.?m\.?)?\s*(?:wib|wita|wit)?",
    re.IGNORECASE,
)
_SPREADSHEET_EPOCH = dt.date(1899, 12, 30)


AMBIGUOUS_DATE = say("“{value}” could be {one} or {other}. Write it in one of those two forms.")


class CellError(ValueError):
    def __init__(self, template: Message, value: object = "") -> None:
        self.message = template.fill(value=str(value)[:60])
        super().__init__(self.message)


class AmbiguousDate(CellError):
    """A date such as 03/04/2027. The rest of its table may settle which number is the day."""

    def __init__(self, value: str, day_first: dt.date, month_first: dt.date) -> None:
        super().__init__(AMBIGUOUS_DATE.fill(one=day_first, other=month_first), value)
        self.readings = {"day": day_first, "month": month_first}


@dataclass(frozen=True)
class CellType:
    """`read` gets a cell that is not empty. `write` gets a value that is not `None`."""

    read: Callable[[Any], Any]
    write: Callable[[Any], str | float] = str
    choices: tuple[str, ...] = ()


def as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell)
    if text.isascii() and text.isprintable():
        return text.strip()
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return re.sub("\r\n?", "\n", re.sub("[\xa0\u202f]", " ", text)).strip()


def _text(cell: Any, longest: int = LONGEST_TEXT) -> str:
    text = as_text(cell)
    if len(text) > longest:
        raise CellError(say("This is longer than {most} characters. Shorten it.", most=longest))
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise CellError(say("“{value}” is a formula's error. Put the real value here."), text)
    return text


def read_code(cell: Any) -> str:
    text = _text(cell, LONGEST_CODE)
    if _ROUNDED.fullmatch(text) or (isinstance(cell, int) and cell >= 1e15):
        rounded = say(
            "The spreadsheet turned this code into the number {value} and dropped its last "
            "digits. Format the column as text, and enter the codes again."
        )
        raise CellError(rounded, text)
    if isinstance(cell, dt.date | dt.time):
        converted = say(
            "The spreadsheet turned this code into the date or time {value}. "
            "Format the column as text, and enter the code again."
        )
        raise CellError(converted, text)
    if ";" in text or "\n" in text:
        raise CellError(say("“{value}” must be one code, without “;” or a line break."), text)
    return text


def _own_code(cell: Any) -> str:
    if fold(code := read_code(cell)) in vocabulary.NONE:
        raise CellError(say("“{value}” stands for an empty list. Choose another code."), code)
    return code


def _items(cell: Any) -> list[Any]:
    if not isinstance(cell, str):
        return [cell]
    return [item for item in re.split(r"[;\n]", as_text(cell)) if item.strip()]


def _codes(cell: Any) -> tuple[str, ...]:
    if fold(as_text(cell)) in vocabulary.NONE:
        return ()
    return tuple(dict.fromkeys(map(read_code, _items(cell))))


def _number(cell: Any) -> float | None:
    text = as_text(cell)
    if isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise CellError(
            say("“{value}” could be read two ways. Write it without a separator."), text
        )
    return (
        float(text.replace(",", "."))
        if re.fullmatch(r"\d+([.,]\d+)?([eE][+-]?\d{1,2})?", text)
        else None
    )


def whole(low: int = 0, high: int = LARGEST_NUMBER) -> CellType:
    def read(cell: Any) -> int:
        number = _number(cell)
        if number is None or not low <= number <= high or number % 1:
            text = say("“{value}” must be a whole number from {low} to {high}.", low=low, high=high)
            raise CellError(text, as_text(cell))
        return int(number)

    return CellType(read, int)


def _credits(cell: Any) -> float:
    number = _number(re.sub(r"(?i)\s*sks$", "", cell) if isinstance(cell, str) else cell)
    if number is None or number > MOST_CREDITS:
        raise CellError(say("“{value}” must be a number of credits, such as 3."), as_text(cell))
    return number


def _semester(cell: Any) -> int:
    text = re.sub(r"(?i)^(semester|smt|sem)\.?\s*", "", as_text(cell))
    return vocabulary.ROMAN.get(fold(text)) or int(whole(0, 99).read(text))


def read_clock(cell: Any) -> int:
    minutes = None
    if isinstance(cell, dt.datetime | dt.time):
        minutes = cell.hour * 60 + cell.minute + round(cell.second / 60)
    elif isinstance(cell, dt.timedelta):
        minutes = round(cell.total_seconds() / 60)
    elif re.fullmatch(r"0[.,](\d|\d{3,})", as_text(cell)) or (isinstance(cell, float) and cell < 1):
        minutes = round(float(as_text(cell).replace(",", ".")) * MINUTES_IN_DAY)
    # Someone who types 7.30 into a spreadsheet leaves the number 7.3 there.
    elif match := _CLOCK.fullmatch(f"{cell:.2f}" if isinstance(cell, float) else as_text(cell)):
        hour, minute, half = int(match[1]), int(match[2] or match[3] or 0), match[4]
        if minute < 60 and not (half and hour > 12):
            minutes = (hour % 12 + 12 * (half in "pP") if half else hour) * 60 + minute
    if minutes is None or not 0 <= minutes <= MINUTES_IN_DAY:
        raise CellError(say("“{value}” is not a time. Write it as 07:30."), as_text(cell))
    return minutes


def read_day(cell: Any) -> int:
    if (day := vocabulary.DAYS.get(fold(as_text(cell)))) is None:
        raise CellError(say("“{value}” is not a day of the week, such as Monday."), as_text(cell))
    return day


def _date_readings(text: str) -> dict[str, dt.date]:
    """Each date that the text can mean, by which of its parts comes first."""
    words = re.findall(
        r"\d+|[^\W\d]+", re.sub(r"[ T]00:00(:00)?(\.0+)?Z?$", "", text).replace("'", "")
    )
    words = [w for w in words if fold(w) not in {*vocabulary.DAYS, "st", "nd", "rd", "th"}]
    if len(words) == 1 and len(words[0]) == 8:
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    if len(words) != 3:
        return {}
    a, b, c = words
    orders = (
        {"year": (a, b, c)}
        if len(a) == 4 and a.isdigit()
        else {"day": (c, b, a), "month": (c, a, b)}
    )
    readings = {}
    for first, (year, month, day) in orders.items():
        with suppress(ValueError, OverflowError):
            full_year = int(year) + 2000 * (len(year) == 2)
            date = dt.date(full_year, vocabulary.MONTHS.get(fold(month)) or int(month), int(day))
            readings[first if month.isdigit() else "name"] = date
    return readings


def date_order(cells: Iterable[Any]) -> str:
    """Whether "day" or "month" comes first in these dates, if those that can tell agree."""
    readings = (_date_readings(cell) for cell in cells if isinstance(cell, str))
    orders = {next(iter(found)) for found in readings if len(found) == 1} & {"day", "month"}
    return orders.pop() if len(orders) == 1 else ""


def read_date(cell: Any) -> dt.date:
    text = as_text(cell)
    if isinstance(cell, dt.date):
        readings = {"": dt.date(cell.year, cell.month, cell.day)}
    elif re.fullmatch(r"[3-7]\d{4}", text):
        readings = {"": _SPREADSHEET_EPOCH + dt.timedelta(int(text))}
    else:
        readings = _date_readings(text)
    dates = {date for date in readings.values() if 1900 <= date.year <= 2200}
    if len(dates) > 1:
        raise AmbiguousDate(text, readings["day"], readings["month"])
    if not dates:
        raise CellError(say("“{value}” is not a date. Write it as 2027-06-30."), text)
    return dates.pop()


def _day_or_date(cell: Any) -> int | dt.date:
    return read_date(cell) if re.search(r"\d", as_text(cell)) else read_day(cell)


def _write_day(day: int | dt.date) -> str:
    return DAY_NAMES[day].template if isinstance(day, int) else day.isoformat()


def _yes(cell: Any) -> bool:
    word = fold(as_text(cell))
    if word not in vocabulary.YES | vocabulary.NO:
        raise CellError(say("“{value}” must be “yes”, or the cell empty."), as_text(cell))
    return word in vocabulary.YES


def one_of(*choices: str) -> CellType:
    def read(cell: Any) -> str:
        if (choice := vocabulary.CHOICES.get(fold(as_text(cell)), "")) not in choices:
            text = say("“{value}” must be one of: {choices}.", choices=", ".join(choices))
            raise CellError(text, as_text(cell))
        return choice

    return CellType(read, choices=choices)


def _setting(cell: Any) -> Setting:
    for kind in (one_of("hard", "off"), whole(0, HEAVIEST_WEIGHT)):
        with suppress(CellError):
            setting: Setting = kind.read(cell)
            return setting
    text = say("“{value}” must be “hard”, “off” or a whole weight up to {most}.")
    raise CellError(text.fill(most=HEAVIEST_WEIGHT), as_text(cell))


def _pattern(cell: Any) -> tuple[Block, ...]:
    parts = as_text(cell).split("+")
    found = [
        re.fullmatch(r"\s*([1-9]\d?)(?:\.0+)?\s*(?::\s*(.{0,100}?)\s*)?", part) for part in parts
    ]
    if not all(found) or len(found) > 60:
        text = say("“{value}” must be lengths in periods, such as 3, 2+2 or 2+1:lab.")
        raise CellError(text, as_text(cell))
    return tuple(Block(int(match[1]), match[2]) for match in found if match)


def _write_pattern(blocks: tuple[Block, ...]) -> str:
    return "+".join(f"{n}" if own is None else f"{n}:{own}" for n, own in blocks)


def _time_zone(cell: Any) -> str:
    indonesian = {"WIB": "Asia/Jakarta", "WITA": "Asia/Makassar", "WIT": "Asia/Jayapura"}
    text = as_text(cell)
    if (zone := indonesian.get(text.upper(), text)) not in available_timezones():
        raise CellError(say("“{value}” is not a time zone, such as Asia/Jakarta."), text)
    return zone


def _email(cell: Any) -> str:
    if not re.fullmatch(r"[^@\s,;<>]+@[^@\s,;<>]+", text := _text(cell, 254)):
        raise CellError(say("“{value}” is not an email address."), text)
    return text


TEXT = CellType(_text)
LABEL = CellType(lambda cell: _text(cell, LONGEST_CODE))
NOTE = CellType(lambda cell: _text(cell, LONGEST_NOTE))
CODE = CellType(read_code)
OWN_CODE = CellType(_own_code)
CODES = CellType(_codes, ";".join)
CODES_OR_NONE = CellType(_codes, lambda codes: ";".join(codes) or "none")
ROOM = CellType(lambda cell: "" if fold(as_text(cell)) in vocabulary.NONE else read_code(cell))
WHOLE = whole()
SMALL = whole(0, 999)
CREDITS = CellType(_credits, lambda credits: credits if credits % 1 else int(credits))
SEMESTER = CellType(_semester, int)
CLOCK = CellType(read_clock, clock)
DAY = CellType(read_day, _write_day, tuple(day.template for day in DAY_NAMES))
DATE = CellType(read_date)
DAY_OR_DATE = CellType(_day_or_date, _write_day, DAY.choices)
YES = CellType(_yes, lambda yes: "yes" if yes else "", ("yes",))
SETTING = CellType(_setting, lambda setting: setting)
OWN_LIMIT = whole(0, 99)
LIMITS = CellType(
    lambda cell: tuple(WHOLE.read(item) for item in _items(cell)),
    lambda limits: ";".join(map(str, limits)),
)
PATTERN = CellType(_pattern, _write_pattern)
TIME_ZONE = CellType(_time_zone)
EMAIL = CellType(_email)
