"""Changes to a term that say why two meetings at once are no clash."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from scheduler.term.rows import ClassKey, LinkMember, MeetingKey, Offering
from scheduler.term.term import Term

LONGEST_STEM = 90  # leaves room in a code for a number


def unused_name(stem: str, taken: Collection[str]) -> str:
    stem = stem[:LONGEST_STEM].strip()
    return next(name for n in count(1) if (name := f"{stem} ({n})" if n > 1 else stem) not in taken)


def with_overlap_accepted(
    term: Term, meetings: Sequence[MeetingKey], sharing: str, *, is_inferred: bool = False
) -> Term:
    """A `may_overlap` link lets just these meetings share a group, a lecturer or a room."""
    stem = " / ".join(dict.fromkeys(f"{course} {name}" for course, name, _ in meetings))
    name, inferred = unused_name(stem, term.link_members), ("relation",) * is_inferred
    members = (
        LinkMember(
            course, class_name, name, "may_overlap", number, sharing=sharing, inferred=inferred
        )
        for course, class_name, number in meetings
    )
    return replace(term, links=(*term.links, *members))


def with_choice(term: Term, one: ClassKey, other: ClassKey) -> Term:
    """A student takes one of the two, or of the choice that either is in already."""
    ours, theirs = term.taught_with[one], term.taught_with[other]
    return _with_one_name(term, "choice", [*ours, *theirs], f"{one[0]} / {other[0]}")


def with_joint(term: Term, one: ClassKey, other: ClassKey) -> Term:
    """The second is taught with the first, and so gives up its own list of rooms."""
    ours, theirs = term.taught_with[one], term.taught_with[other]
    term = _with_one_name(term, "joint", [*ours, *theirs], " ".join(one))
    joining = {offering.class_key for offering in theirs}
    classes = (
        _as_said(it, rooms=ours[0].rooms) if key in joining and it.rooms != ours[0].rooms else it
        for key, it in term.offering.items()
    )
    return replace(term, classes=tuple(classes))


def with_room_changed(term: Term, code: str, **values: int) -> Term:
    rooms = (_as_said(room, **values) if room.code == code else room for room in term.rooms)
    return replace(term, rooms=tuple(rooms))


def _as_said(row: Any, **values: Any) -> Any:
    """With values that a person has given."""
    return replace(row, **values, inferred=tuple(it for it in row.inferred if it not in values))


def _with_one_name(term: Term, field: str, classes: Sequence[Offering], stem: str) -> Term:
    """The classes, and all that share a name in this field with any of them, get one name."""
    names = [name for offering in classes if (name := getattr(offering, field))]
    name = names[0] if names else unused_name(stem, {getattr(it, field) for it in term.classes})
    changed = (
        _as_said(it, **{field: name}) if it in classes or getattr(it, field) in names else it
        for it in term.classes
    )
    return replace(term, classes=tuple(changed))
