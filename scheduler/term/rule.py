"""What the catalogue says about one rule."""

from dataclasses import dataclass

from scheduler.term.rows import Setting
from scheduler.text import Message


@dataclass(frozen=True)
class Rule:
    """One thing that a timetable is judged by.

    `case` words one violation, from the fields that `scheduler.report.describe` lists.
    `own_limit` is the column in which a lecturer or group overrides the term's limit.
    """

    name: str
    title: Message
    counts: Message
    case: Message
    default: Setting = "hard"
    adjustable: bool = True
    limit_count: int = 0
    default_limit: tuple[int, ...] = ()
    own_limit: str = ""


def always_hard(name: str, title: Message, counts: Message, case: Message) -> Rule:
    return Rule(name, title, counts, case, adjustable=False)


NEW_TIME, NEW_ROOM, NEW_LECTURER = 3, 2, 2  # what `moved` counts; one new time beats two new rooms
