"""Whether two meetings may be held at once. Everything that speaks of a clash asks here."""

from collections import defaultdict
from itertools import combinations
from typing import TYPE_CHECKING, Any

from scheduler.term.rows import SHARINGS, MeetingKey, Owner

if TYPE_CHECKING:
    from scheduler.term.term import Term


class Clashes:
    """`accepted` has, for each two meetings of `may_overlap` links, what those say they may share.

    "" is anything. All keys here are those of meetings that lead.
    """

    def __init__(self, term: "Term") -> None:
        self.term = term
        accepted: dict[MeetingKey, dict[MeetingKey, set[str]]] = defaultdict(dict)
        for link in term.accepted_overlaps:
            for one, other in combinations(link.meetings, 2):
                accepted[one].setdefault(other, set()).add(link.sharing)
                accepted[other].setdefault(one, set()).add(link.sharing)
        self.accepted = dict(accepted)

    def sharings(self, one: MeetingKey, other: MeetingKey) -> set[str]:
        return self.accepted.get(one, {}).get(other, set())

    def is_accepted(self, kind: str, one: MeetingKey, other: MeetingKey) -> bool:
        return not self.sharings(one, other).isdisjoint(("", kind))

    def may_share(self, kind: str, one: MeetingKey, other: MeetingKey) -> bool:
        """Whether both may have one group, lecturer or room at the same time."""
        if self.is_accepted(kind, one, other):
            return True
        return kind == "group" and not self.groups_wanted_by(one, other)

    def only_tolerates_room(self, one: MeetingKey, other: MeetingKey) -> bool:
        """Whether they may share a room just because they may share anything."""
        return self.sharings(one, other) & {"", "room"} == {""}

    def groups_wanted_by(self, one: MeetingKey, other: MeetingKey) -> list[Owner]:
        """A class without groups still has students of its own, who go by its course."""
        groups = self.term.attendance.common_groups(one.class_key, other.class_key)
        if not groups and one.class_key == other.class_key:
            return [Owner("course", one[0])]
        return [Owner("group", code) for code in groups]

    def wanted_by_both(self, one: Any, other: Any) -> list[Owner]:
        """What two placements could not both have, if they overlapped.

        The students who are known by name stand as one owner, of the kind "student".
        """
        first, second = self.term.lead_meeting(one.key), self.term.lead_meeting(other.key)
        wanted = {
            "group": self.groups_wanted_by(first, second),
            "lecturer": [Owner("lecturer", it) for it in one.lecturers if it in other.lecturers],
            "room": [],
        }
        if second[:2] in self.term.attendance.shared_students.get(first[:2], ()):
            wanted["group"].append(Owner("student", ""))
        if one.room and one.room == other.room and self.term.room[one.room].count == 1:
            wanted["room"].append(Owner("room", one.room))
        refused = (kind for kind in SHARINGS if not self.is_accepted(kind, first, second))
        return [owner for kind in refused for owner in wanted[kind]]
