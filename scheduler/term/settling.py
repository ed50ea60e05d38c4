"""Changes to a term that say why two meetings at once are no clash."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from scheduler.term.rows import ClassKey, LinkMember, MeetingKey, Offering, Room
from scheduler.term.term import Term

LONGEST_STEM = 90  # leaves room in a code for a number

Row = TypeVar("Row", Offering, Room)


def unused_name(stem: str, taken: Collection[str]) -> str:
    """The stem itself if it is free, else the first of "stem (2)", "stem (3)"... that is."""
    stem = stem[:LONGEST_STEM].strip()
    if stem not in taken:
        return stem
    numbered = (f"{stem} ({number})" for number in count(2))
    return next(name for name in numbered if name not in taken)


def with_overlap_accepted(
    term: Term, meetings: Sequence[MeetingKey], sharing: str, *, is_inferred: bool = False
) -> Term:
    """A `may_overlap` link lets just these meetings share a group, a lecturer or a room."""
    stem = " / ".join(dict.fromkeys(f"{course} {name}" for course, name, _ in meetings))
    name = unused_name(stem, term.link_members)
    inferred = ("relation",) if is_inferred else ()
    members = (
        LinkMember(
            course, class_name, name, "may_overlap", number, sharing=sharing, inferred=inferred
        )
        for course, class_name, number in meetings
    )
    return replace(term, links=(*term.links, *members))


def with_choice(term: Term, one: ClassKey, other: ClassKey) -> Term:
    """A student takes one of the two, or of the choice that either is in already."""
    ours = term.taught_with[one]
    theirs = term.taught_with[other]
    return _with_one_name(term, "choice", [*ours, *theirs], f"{one.course} / {other.course}")


def with_joint(term: Term, one: ClassKey, other: ClassKey) -> Term:
    """The second is taught with the first, and so gives up its own list of rooms."""
    ours = term.taught_with[one]
    theirs = term.taught_with[other]
    term = _with_one_name(term, "joint", [*ours, *theirs], " ".join(one))
    joining = {offering.class_key for offering in theirs}
    rooms = ours[0].rooms
    classes = (
        _as_entered(offering, rooms=rooms)
        if key in joining and offering.rooms != rooms
        else offering
        for key, offering in term.offering.items()
    )
    return replace(term, classes=tuple(classes))


def with_room_changed(term: Term, code: str, **values: int) -> Term:
    rooms = (_as_entered(room, **values) if room.code == code else room for room in term.rooms)
    return replace(term, rooms=tuple(rooms))


def _as_entered(row: Row, **values: Any) -> Row:
    """The row with values that a person has entered, which so no longer count as inferred."""
    inferred = tuple(column for column in row.inferred if column not in values)
    return replace(row, **values, inferred=inferred)


def _with_one_name(term: Term, field: str, classes: Sequence[Offering], stem: str) -> Term:
    """The classes, and all that share a name in this field with any of them, get one name."""
    names = [name for offering in classes if (name := getattr(offering, field))]
    taken = {getattr(offering, field) for offering in term.classes}
    name = names[0] if names else unused_name(stem, taken)
    changed = (
        _as_entered(offering, **{field: name})
        if offering in classes or getattr(offering, field) in names
        else offering
        for offering in term.classes
    )
    return replace(term, classes=tuple(changed))
