"""A corrected code, carried into terms and timetables that were stored before the correction."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any

from scheduler.term import rows
from scheduler.term.rows import ClassKey, MeetingKey, Owner
from scheduler.term.term import Term

# For each kind of code, the row that defines it and the fields of other rows that name it.
_CODES = {
    "room": (rows.Room, ("room", "rooms")),
    "lecturer": (rows.Lecturer, ("lecturer", "lecturers", "invigilators")),
    "group": (rows.Group, ("group", "groups", "part_of")),
    "course": (rows.Course, ("course",)),
    "student": (rows.Student, ("student",)),
}


@dataclass(frozen=True)
class Rename:
    """`old` is now called `new`. A class's code is "course;class".

    An earlier holder of the new code, deleted since, steps `aside`. Without that, this is a merge.
    """

    kind: str
    old: str
    new: str
    aside: str = ""

    @cached_property
    def codes(self) -> dict[str, str]:
        return {self.old: self.new} | ({self.new: self.aside} if self.aside else {})

    def of_key(self, key: Any) -> Any:
        """Of a class or a meeting."""
        course, name, *number = key
        if self.kind == "class":
            course, _, name = self.codes.get(code := f"{course};{name}", code).partition(";")
        elif self.kind == "course":
            course = self.codes.get(course, course)
        return MeetingKey(course, name, *number) if number else ClassKey(course, name)

    def of_owner(self, owner: Owner) -> Owner:
        if owner.kind == "class":
            return Owner("class", ";".join(self.of_key(owner.code.partition(";")[::2])))
        is_ours = owner.kind == self.kind
        return Owner(owner.kind, self.codes.get(owner.code, owner.code)) if is_ours else owner

    def _changes(self, row: Any) -> dict[str, Any]:
        if self.kind == "class":
            key = getattr(row, "course", ""), getattr(row, "class_name", "")
            new = self.of_key(key)
            return {"course": new[0], "class_name": new[1]} if new != key else {}
        defining, names = _CODES[self.kind]
        if isinstance(row, defining) or getattr(row, "kind", "") == self.kind:
            names = (*names, "code")
        found: dict[str, Any] = {}
        for name in names:
            value = getattr(row, name, None)
            if isinstance(value, tuple) and not self.codes.keys().isdisjoint(value):
                found[name] = tuple(dict.fromkeys(self.codes.get(it, it) for it in value))
            elif value in self.codes:
                found[name] = self.codes[value]
        return found

    def _of_row(self, row: Any) -> Any:
        if not (changes := self._changes(row)):
            return row
        return replace(row, **changes) if is_dataclass(type(row)) else row._replace(**changes)

    def of_timetable(self, timetable: Any) -> Any:
        return replace(timetable, placements=tuple(map(self._of_row, timetable.placements)))

    def of_term(self, term: Term) -> Term:
        parts = {it.name: getattr(term, it.name) for it in fields(term) if it.name != "about"}
        if self.kind == "class":
            was, course = (code.partition(";")[0] for code in (self.old, self.new))
            if was in term.course and course not in term.course:  # it moved to a later course
                parts["courses"] += (replace(term.course[was], code=course),)
        elif not self.aside and any(it.code == self.new for it in parts[f"{self.kind}s"]):
            parts[f"{self.kind}s"] = [it for it in parts[f"{self.kind}s"] if it.code != self.old]
        untouched = ("enrolments",) if self.kind in ("room", "lecturer", "group") else ()
        changed: dict[str, Any] = {
            name: tuple(map(self._of_row, some))
            for name, some in parts.items()
            if name not in untouched
        }
        return replace(term, **changed)


def renamed(thing: Any, renames: Iterable[Rename]) -> Any:
    """A term, a timetable, an owner or a key, after each of the renames in turn."""
    for rename in renames:
        if isinstance(thing, Term):
            thing = rename.of_term(thing)
        elif isinstance(thing, Owner):
            thing = rename.of_owner(thing)
        elif isinstance(thing, tuple | list):
            thing = rename.of_key(thing)
        else:
            thing = rename.of_timetable(thing)
    return thing
