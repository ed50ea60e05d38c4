"""What surrounds a lecturer's answer: their classes, a warning, and last term's answer."""

from dataclasses import dataclass

from django.db.models import Q

import scheduler
from scheduler.term import rows
from timetabling.faculty.models import Lecturer
from timetabling.preferences.grid import levels_of, week_of

COMFORT = 1.5  # free periods for each one taught; with fewer, a timetable is often impossible


@dataclass(frozen=True)
class Leeway:
    """How much of the week a lecturer's own classes need, and how much their answer leaves."""

    classes: list[str]
    needed: int
    available: int
    longest_meeting: int
    longest_fits: bool

    @property
    def comfortable(self) -> int:
        return round(self.needed * COMFORT)

    @property
    def is_tight(self) -> bool:
        return self.available < self.comfortable


def leeway(lecturer: Lecturer) -> Leeway:
    """Compare the lecturer's stored availability with their classes."""
    week = week_of(lecturer.term)
    offerings = list(lecturer.offering_set.select_related("course"))
    periods = [period for today in week.days.values() for period in today]
    data = scheduler.Term(
        rows.About(minutes_per_credit=lecturer.term.minutes_per_credit),
        periods=tuple(periods),
        courses=tuple(
            rows.Course(c.course.code, c.course.credits, c.course.name) for c in offerings
        ),
        classes=tuple(
            rows.Offering(c.course.code, c.class_name, meetings=c.meetings) for c in offerings
        ),
    )
    lengths = [meeting.length for meeting in data.meeting.values()]
    closed = {
        p for p, level in levels_of(lecturer.mark_set.all(), week).items() if level == "unavailable"
    }
    longest = max(lengths, default=0)
    fits = not longest or any(
        closed.isdisjoint(week.periods(*time)) for time in week.times(longest)
    )
    names = [data.class_label(key) for key in data.offering]
    return Leeway(names, sum(lengths), len(periods) - len(closed), longest, fits)


def earlier_self(lecturer: Lecturer) -> Lecturer | None:
    """The same lecturer in the latest earlier term with an answer, if this one has none."""
    if lecturer.mark_set.exists() or lecturer.expertise_set.exists():
        return None
    earlier = Lecturer.objects.filter(code=lecturer.code, term__pk__lt=lecturer.term_id)
    # Another faculty on the same server may use the code for someone else.
    same_person = Q(name=lecturer.name) | (Q(email=lecturer.email) & ~Q(email=""))
    has_answered = Q(mark__isnull=False) | Q(expertise__isnull=False)
    return earlier.filter(same_person, has_answered).order_by("-term__pk").first()
