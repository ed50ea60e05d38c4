"""Sentences as data, worded in the reader's language only when they are shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

_translate: Callable[[str], str] = str


def translate_with(gettext: Callable[[str], str]) -> None:
    """Let the host application translate every message from now on."""
    global _translate
    _translate = gettext


@dataclass(frozen=True)
class Message:
    """An English template and its values: text, numbers, messages, or lists of those."""

    template: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def fill(self, **values: Any) -> "Message":
        return Message(self.template, {**self.values, **values})

    def __str__(self) -> str:
        worded = {name: _word(value) for name, value in self.values.items()}
        return _translate(self.template).format(**worded)


def say(template: str, /, **values: Any) -> Message:
    return Message(template, values)


def counted(one: str, many: str, n: float, /, **values: Any) -> Message:
    return Message(one if n == 1 else many, {"n": n, **values})


def some_of(items: list[Any], most: int = 5) -> list[Any]:
    """A list that is short enough for a sentence."""
    if len(items) <= most + 1:
        return items
    return [*items[:most], say("{n} more", n=len(items) - most)]


def _word(value: Any) -> str:
    if isinstance(value, float):
        return f"{round(value, 2):g}"
    if not isinstance(value, list | tuple):
        return str(value)
    words = [_word(item) for item in value]
    if len(words) < 2:
        return "".join(words)
    # Names with academic titles are full of commas.
    separator = "; " if any("," in word for word in words) else ", "
    return str(say("{others} and {last}", others=separator.join(words[:-1]), last=words[-1]))


def to_plain(value: Any) -> Any:
    """A message as JSON, from which it can still be worded in any language."""
    if isinstance(value, Message):
        return {"text": value.template, "values": {k: to_plain(v) for k, v in value.values.items()}}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    return value if isinstance(value, int | float) else str(value)


def from_plain(value: Any) -> Any:
    if isinstance(value, dict):
        return Message(value["text"], {k: from_plain(v) for k, v in value["values"].items()})
    return [from_plain(item) for item in value] if isinstance(value, list) else value
