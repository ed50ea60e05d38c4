"""A class and its meetings, gathered from the rows of flat sheets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from scheduler.formats.cells import MOST_MEETINGS
from scheduler.importing.lines import Line


class Place(NamedTuple):
    """When and where a meeting is held. `end` is 0 if its row gives none."""

    day: int
    start: int
    end: int
    room: str


class Identity(NamedTuple):
    """What tells a class's rows from those of other classes."""

    course: str
    label: str
    programme: str
    semester: int | None


@dataclass
class FlatMeeting:
    """Rows that repeat a meeting may each bring lecturers, and students, of their own."""

    team: dict[str, None] = field(default_factory=dict)
    sizes: set[int] = field(default_factory=set)


@dataclass(eq=False)
class FlatClass:
    """A class as its rows show it. `line` is the first. `untimed` meetings have no known time."""

    line: Line
    course: str
    label: str
    programme: str
    name: str = ""
    groups: Sequence[str] = ()
    whole: FlatMeeting = field(
        default_factory=FlatMeeting
    )  # from rows that are about no one meeting
    timed: dict[Place, FlatMeeting] = field(default_factory=dict)
    untimed: list[FlatMeeting] = field(default_factory=list)
    is_online: bool = True

    @property
    def meetings(self) -> list[FlatMeeting]:
        return [*(self.timed[key] for key in sorted(self.timed)), *self.untimed][:MOST_MEETINGS]

    @property
    def team(self) -> tuple[str, ...]:
        parts = (self.whole, *self.timed.values(), *self.untimed)
        return tuple(dict.fromkeys(code for part in parts for code in part.team))

    @property
    def size(self) -> int | None:
        parts = (self.whole, *self.meetings)
        return max((sum(part.sizes) for part in parts if part.sizes), default=None)

    @property
    def caption(self) -> str:
        """What messages call it."""
        return f"{self.line.row.title or self.course} {self.name}"

    def summary(self) -> tuple[object, ...]:
        """What a further row changes, unless it repeats an earlier one."""
        return len(self.timed), len(self.untimed), self.team, self.size
