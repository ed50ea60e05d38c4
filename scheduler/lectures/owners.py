"""Numbers a term's lecturers and groups for the search, and says what meetings may share."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import permutations, product

import numpy as np

from scheduler.lectures.kernels import model
from scheduler.search.arrays import ILLEGAL, OWED, Array, filled, ragged, weight
from scheduler.term.rows import Owner
from scheduler.term.rules import ATTENDEE_LIMITS
from scheduler.term.term import Meeting, Term
from scheduler.term.timetable import Timetable

_SHARINGS = {
    "group": model.STUDENTS_SHARED,
    "lecturer": model.LECTURER_SHARED,
    "room": model.ROOM_SHARED,
    "": model.STUDENTS_SHARED | model.LECTURER_SHARED | model.ROOM_TOLERATED,
}


class Owners:
    """The lecturers and groups of the search, with their meetings and rules.

    `off_grid` are the numbers of the meetings that can have times of their own. `building` is the
    packed cost of changing buildings.
    """

    def __init__(
        self, term: Term, meetings: Sequence[Meeting], off_grid: Collection[int], building: int
    ) -> None:
        self.term = term
        self.meetings = meetings
        self.off_grid = set(off_grid)
        self.building = building
        class_at = {key: index for index, key in enumerate(term.leading)}
        self.classes = [class_at[meeting.class_key] for meeting in meetings]
        self.meeting_at = {meeting.key: index for index, meeting in enumerate(meetings)}
        self.students = self._students()
        self.sharings = self._sharings()

    def _students(self) -> dict[tuple[str, ...] | int, list[int]]:
        """The meetings of each cohort, and those of each class that has none."""
        found: dict[tuple[str, ...] | int, list[int]] = defaultdict(list)
        for index, meeting in enumerate(self.meetings):
            cohorts = self.term.attendance.cohorts_at(meeting.class_key)
            for name in cohorts:
                found[name].append(index)
            if not cohorts:
                found[self.classes[index]].append(index)
        return dict(found)

    def _sharings(self) -> list[dict[int, int]]:
        """For each meeting, what it may share with which others."""
        term = self.term
        meetings = self.meetings
        meeting_at = self.meeting_at
        found: list[dict[int, int]] = [defaultdict(int) for _ in meetings]
        for key, others in term.clashes.accepted.items():
            for theirs, kinds in others.items():
                if key in meeting_at and theirs in meeting_at:
                    bits = int(np.bitwise_or.reduce([_SHARINGS[kind] for kind in kinds]))
                    meant = model.ROOM_TOLERATED if "room" in kinds else 0
                    found[meeting_at[key]][meeting_at[theirs]] = bits & ~meant
        optional = {
            term.lead(key)
            for key, offering in term.offering.items()
            if offering.choice or offering.enrolments
        }
        if not optional:
            return found
        for own in self.students.values():
            electives = (index for index in own if meetings[index].key.class_key in optional)
            for one, other in product(electives, own):
                if not term.clashes.groups_wanted_by(meetings[one].key, meetings[other].key):
                    found[one][other] |= model.STUDENTS_SHARED
                    found[other][one] |= model.STUDENTS_SHARED
        return found

    def rooms(self, before: Timetable | None) -> dict[str, Array]:
        """How many meetings each room holds at once, and which it can hold as one.

        Which rooms are behind a name is unknown while their number is only inferred. So a search
        that stays close to `before` lets only those meetings share it that do so there.
        """
        may_crowd = bool(self.off_grid) or self._may_share_rooms
        at_once = []
        sharing = []
        for room in self.term.rooms:
            if room.count == 1:
                at_once.append(int(may_crowd))
                sharing.append(model.ROOM_SHARED | model.ROOM_TOLERATED)
            elif before and "at_once" in room.inferred:
                at_once.append(1)
                sharing.append(model.NAME_SHARED)
                self._let_share_name(before, room.code)
            else:
                at_once.append(room.count)
                sharing.append(0)
        return {
            "at_once": np.array([*at_once, 0], np.int64),
            "room_sharing": np.array([*sharing, 0], np.int64),
        }

    def _let_share_name(self, timetable: Timetable, room: str) -> None:
        taught = timetable.as_taught(self.term).placements
        there = [
            placement
            for placement in taught
            if placement.room == room and placement.key in self.meeting_at
        ]
        for one, other in permutations(there, 2):
            both_there = max(one.start, other.start)
            today = (placement for placement in there if placement.day == one.day)
            at_once = sum(placement.start <= both_there < placement.end for placement in today)
            if one.overlaps(other) and at_once <= self.term.room[room].count:
                self.sharings[self.meeting_at[one.key]][self.meeting_at[other.key]] |= (
                    model.NAME_SHARED
                )

    @property
    def _may_share_rooms(self) -> bool:
        room = model.ROOM_SHARED | model.ROOM_TOLERATED
        return any(bits & room for others in self.sharings for bits in others.values())

    def _crowd(self, meetings: Sequence[int], what: int) -> int:
        """`what` if an owner of these meetings may have two in one period, else 0."""
        own = set(meetings)
        sharings = (sharing for one in own for sharing in self.sharings[one].items())
        is_shared = any(bits & what and other in own for other, bits in sharings)
        return what if is_shared or not own.isdisjoint(self.off_grid) else 0

    def _rules_of(self, owner: Owner) -> dict[str, int]:
        """An owner's weights and limits, as the fields of an `OWNER` record."""
        rules: dict[str, int] = {}
        for rule in ATTENDEE_LIMITS:
            if rule.attendee != owner.kind:
                continue
            charge = weight(self.term.setting(rule.name), OWED if rule.is_minimum else ILLEGAL)
            if charge and (limit := self.term.limit(rule.name, owner)) is not None:
                rules |= {rule.measure: charge, f"{rule.measure}_limit": limit}
                scope = model.LIMITED_WEEKLY if rule.is_weekly else model.LIMITED_DAILY
                rules["limited"] = rules.get("limited", 0) | scope
        isolated = weight(self.term.setting("isolated_meeting"), OWED)
        if owner.kind == "group" and isolated:
            rules["isolated"] = isolated
        if self.building:
            rules["building"] = self.building
        return rules

    def _lecturers(self) -> list[tuple[dict[str, int], list[int]]]:
        """Each one's rules, and the meetings that name them."""
        term = self.term
        taught = defaultdict(list)
        unnamed = [
            index
            for index, meeting in enumerate(self.meetings)
            if meeting.key.class_key not in term.teams
        ]
        for index, meeting in enumerate(self.meetings):
            for code in term.lecturers_at(meeting.key):
                taught[code].append(index)
        may_crowd = bool(self.off_grid or term.accepted_overlaps)
        found = []
        for code in term.lecturer:
            rules = self._rules_of(Owner("lecturer", code))
            own = taught[code]
            crowd = self._crowd(own + unnamed, model.LECTURER_SHARED) if may_crowd else 0
            # The meetings of a lecturer's only class are kept apart by its students.
            has_one_class = len({self.classes[index] for index in own}) < 2
            is_idle = has_one_class and not (rules or unnamed or may_crowd)
            found.append((rules | {"crowd": crowd}, [] if is_idle else own))
        return found

    def _groups(self) -> list[tuple[dict[str, int], list[int]]]:
        """Cohorts with the same meetings and rules are one owner, who pays for all."""
        alike: Counter[tuple[tuple[int, ...], tuple[tuple[str, int], ...]]] = Counter()
        for name, own in self.students.items():
            rules = {}
            if isinstance(name, tuple) and len(name) == 1:  # a group, not a crossing of two
                rules = self._rules_of(Owner("group", name[0]))
            alike[tuple(own), tuple(rules.items())] += 1
        found = []
        for (meetings, fields), count in alike.items():
            charges = {
                field: value if "limit" in field or value == ILLEGAL else value * count
                for field, value in fields
            }
            crowd = self._crowd(meetings, model.STUDENTS_SHARED)
            found.append((charges | {"crowd": crowd}, list(meetings)))
        return found

    def _conflicts(self, owned: Sequence[Sequence[int]]) -> Array:
        """The pairs of classes of which no two meetings can overlap."""
        count = len(self.term.leading)
        total = Counter(self.classes)
        conflicts = np.zeros((count, count), bool)
        for meetings in owned:
            held = Counter(self.classes[meeting] for meeting in meetings)
            whole = [index for index in held if held[index] == total[index]]
            conflicts[np.ix_(whole, whole)] = True
        for one, others in enumerate(self.sharings):
            for other in (other for other, bits in others.items() if bits != model.NAME_SHARED):
                conflicts[self.classes[one], self.classes[other]] = False
        return conflicts

    def arrays(self) -> dict[str, Array]:
        """The problem's arrays about owners, conflicts and sharing."""
        owners = self._lecturers() + self._groups()
        owned = [meetings for _, meetings in owners]
        owners_of: list[list[int]] = [[] for _ in self.meetings]
        for owner, meetings in enumerate(owned):
            for meeting in meetings:
                owners_of[meeting].append(owner)
        conflicts = self._conflicts(owned)
        return {
            "owners": filled([rules for rules, _ in owners], model.OWNER),
            "owners_of": ragged(owners_of),
            "neighbours": ragged(map(np.flatnonzero, conflicts)),
            "conflicts": np.packbits(conflicts, axis=1, bitorder="little"),
            "companions": ragged(list(others) for others in self.sharings),
            "sharings": ragged(list(others.values()) for others in self.sharings),
        }
