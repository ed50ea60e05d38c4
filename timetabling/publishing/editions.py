"""One published version, read."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID

import scheduler
from scheduler.exams.seats import seating
from scheduler.formats import plain
from scheduler.term.rows import Holiday, Owner
from timetabling.planning.models import snapshot_without_students
from timetabling.publishing.models import Version
from timetabling.web.weeks import by_owner

Owners = Collection[Owner] | None  # whose timetable it is; None is everyone's


def class_owner(course: str, class_name: str) -> Owner:
    return Owner("class", f"{course};{class_name}")


@dataclass(frozen=True, eq=False)
class Edition:
    """`data` leaves the students out, since most pages do not need them."""

    version: Version
    data: scheduler.Term
    timetable: Any

    @property
    def data_with_students(self) -> scheduler.Term:
        """A version that is not saved yet has no snapshot, and is given all of its data."""
        return self.version.data if self.version.pk else self.data

    @cached_property
    def weeks(self) -> dict[Owner, list[Any]]:
        return by_owner(self.data, self.timetable.placements)

    def meetings_of(self, owners: Owners) -> list[Any]:
        if owners is None:
            return list(self.timetable.placements)
        return list(dict.fromkeys(p for owner in owners for p in self.weeks.get(owner, ())))

    @property
    def first_day(self) -> date:
        return self.data.about.first_day or self.version.valid_from

    @property
    def last_day(self) -> date:
        return self.data.about.last_day or self.version.valid_from

    def holiday_on(self, day: date) -> Holiday | None:
        return next(
            (h for h in self.data.holidays if h.first_day <= day <= (h.last_day or h.first_day)),
            None,
        )

    def teaches_on(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day and not self.holiday_on(day)

    @cached_property
    def seats_of_student(self) -> dict[str, list[tuple[scheduler.Sitting, int]]]:
        found = defaultdict(list)
        for sitting, seats in seating(self.data_with_students, self.timetable).items():
            for number, student in seats:
                found[student].append((sitting, number))
        return dict(found)

    @cached_property
    def classes_of_student(self) -> dict[str, list[Owner]]:
        """By enrolment or, for a student who has none, by group."""
        data, found = self.data_with_students, defaultdict(list)
        for key, students in data.students_in.items():
            owner = class_owner(*key)
            for student in students:
                found[student].append(owner)
        return {s.code: [Owner("group", s.group)] for s in data.students if s.group} | found


@lru_cache(maxsize=32)
def _read(version: Version, snapshot_id: UUID) -> Edition:
    return Edition(
        version, snapshot_without_students(snapshot_id), plain.unpack_timetable(version.rows)
    )


def edition_of(version: Version) -> Edition:
    return _read(version, version.snapshot_id)
