"""Sentences as data, worded in the reader's language only when they are shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

_gettext: Callable[[str], str] = str
_ngettext: Callable[[str, str, int], str] | None = None


def translate_with(
    gettext: Callable[[str], str], ngettext: Callable[[str, str, int], str] | None = None
) -> None:
    """Let the host application translate every message from now on.

    Without `ngettext`, a counted message takes the form that English would, through `gettext`.
    """
    global _gettext, _ngettext
    _gettext = gettext
    _ngettext = ngettext


def _translate_counted(one: str, many: str, n: float) -> str:
    if _ngettext is None:
        return _gettext(one if n == 1 else many)
    # Gettext's plural rules take whole numbers only. A fraction is worded like two: "1.5 credits".
    return _ngettext(one, many, int(n) if float(n).is_integer() else 2)


@dataclass(frozen=True)
class Message:
    """An English template and its values: text, numbers, messages, or lists of those.

    If there is a `plural`, the template is its singular, and the value `n` chooses the form.
    """

    template: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    plural: str | None = None

    def fill(self, **values: Any) -> "Message":
        return Message(self.template, {**self.values, **values}, self.plural)

    def __str__(self) -> str:
        worded = {name: _word(value) for name, value in self.values.items()}
        if self.plural is None:
            return _gettext(self.template).format(**worded)
        return _translate_counted(self.template, self.plural, self.values["n"]).format(**worded)


def say(template: str, /, **values: Any) -> Message:
    return Message(template, values)


def counted(one: str, many: str, n: float, /, **values: Any) -> Message:
    """A message whose wording depends on the number `n`."""
    return Message(one, {"n": n, **values}, plural=many)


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
        values = {name: to_plain(item) for name, item in value.values.items()}
        plain = {"text": value.template, "values": values}
        return plain if value.plural is None else {**plain, "plural": value.plural}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    return value if isinstance(value, int | float) else str(value)


def from_plain(value: Any) -> Any:
    if isinstance(value, dict):
        values = {name: from_plain(item) for name, item in value["values"].items()}
        return Message(value["text"], values, value.get("plural"))
    return [from_plain(item) for item in value] if isinstance(value, list) else value
