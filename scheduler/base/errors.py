"""Bad input, with where it is and how to fix it."""

from collections.abc import Iterable
from dataclasses import dataclass

from scheduler.base.text import Message, say


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with an input, and the cell where it is."""

    message: Message
    sheet: str = ""
    row: int | None = None
    column: str = ""

    @property
    def place(self) -> str:
        parts = (
            self.sheet,
            self.row and say("row {row}", row=self.row),
            self.column and say("column {column}", column=self.column),
        )
        return ", ".join(str(part) for part in parts if part)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else str(self.message)


class InputError(ValueError):
    """Everything that is wrong with an input, so that it can be fixed in one go."""

    def __init__(self, faults: Iterable[Fault] | Message) -> None:
        self.faults = (Fault(faults),) if isinstance(faults, Message) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))
