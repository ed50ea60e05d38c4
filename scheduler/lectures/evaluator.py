"""Scores a lecture timetable in plain Python: one small function for each rule."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, pairwise
from math import ceil

from scheduler.lectures.schedule import Schedule
from scheduler.links import link_violations
from scheduler.report import Report, Rulebook, Violation, periods, students, where_label
from scheduler.term.rows import RELATIONS, Owner
from scheduler.term.rule import NEW_LECTURER, NEW_ROOM, NEW_TIME
from scheduler.term.term import CREDIT_PARTS, Term
from scheduler.term.timetable import Placement, Timetable
from scheduler.text import Message, counted, say

AT_LEAST = say("at least {limit}")

Violations = Iterator[Violation]
rule = Rulebook[Schedule]()


def evaluate_lectures(term: Term, timetable: Timetable, before: Timetable | None = None) -> Report:
    schedule = Schedule(term, timetable, before)
    unstaffed = say("{name} has no lecturer yet, and is shown as “to be announced”.")
    return Report(
        term,
        total=len(term.meeting),
        unplaced=tuple(key for key in term.meeting if key not in timetable.placed),
        violations=tuple(rule.violations(term, schedule)),
        warnings=tuple(
            unstaffed.fill(name=term.class_label(key))
            for key, team in schedule.staff.items()
            if not team and key not in term.teams
        ),
    )


# Always hard


def _clashes(kind: str, schedule: Schedule) -> Violations:
    for owner, today in schedule.days(kind):
        for pair in combinations(today, 2):
            if pair[0].overlaps(pair[1]):
                yield Violation(1, pair, owner)


rule("lecturer_clash")(partial(_clashes, "lecturer"))
rule("room_clash")(partial(_clashes, "room"))


@rule("group_clash")
def students_in_two_places(schedule: Schedule) -> Violations:
    """A class without groups still has students of its own."""
    yield from _clashes("group", schedule)
    for key, placements in schedule.by_class.items():
        if not schedule.term.offering[key].groups:
            for pair in combinations(placements, 2):
                if pair[0].overlaps(pair[1]):
                    yield Violation(1, pair, Owner("course", key[0]))


@rule("unavailable")
def at_an_unavailable_time(schedule: Schedule) -> Violations:
    for placement in schedule:
        for owner in schedule.owners(placement):
            if schedule.is_marked(owner, "unavailable", placement) or schedule.term.is_on_leave(
                owner
            ):
                yield Violation(1, [placement], owner)


@rule("wrong_room")
def in_the_wrong_kind_of_room(schedule: Schedule) -> Violations:
    term = schedule.term
    for placement in schedule:
        meeting, room = term.meeting[placement.key], term.room.get(placement.room)
        if not (term.suits(meeting, room) if room else meeting.offering.rooms == ()):
            yield Violation(1, [placement])


@rule("wrong_shift")
def outside_a_shift(schedule: Schedule) -> Violations:
    term = schedule.term
    for placement in schedule:
        for code in term.offering[placement.class_key].groups:
            shift = term.group[code].shift
            if shift and any(p.shift != shift for p in term.week.periods(*placement.time)):
                yield Violation(1, [placement], Owner("group", code))


@rule("crosses_break")
def across_a_break(schedule: Schedule) -> Violations:
    for placement in schedule:
        if not schedule.term.week.is_unbroken(*placement.time):
            yield Violation(1, [placement])


@rule("wrong_length")
def too_long_or_short(schedule: Schedule) -> Violations:
    """Only a meeting that keeps to the periods can be measured in them."""
    week = schedule.term.week
    for placement in schedule:
        has, needs = (
            len(week.positions(*placement.time)),
            schedule.term.meeting[placement.key].length,
        )
        if has != needs and week.is_on_grid(*placement.time):
            yield Violation(1, [placement], actual=has, limit=needs)


@rule("wrong_lecturer")
def not_its_own_lecturers(schedule: Schedule) -> Violations:
    for key, placements in schedule.by_class.items():
        team = set(schedule.team(key))
        if odd := [placement for placement in placements if set(placement.lecturers) != team]:
            yield Violation(1, odd)


@rule("pinned")
def away_from_its_booking(schedule: Schedule) -> Violations:
    for placement in schedule:
        if pin := schedule.term.pins.get(placement.key):
            same_time = pin.start is None or (pin.day, pin.start) == placement.time[:2]
            if not same_time or pin.room not in ("", placement.room):
                yield Violation(1, [placement])


# One meeting at a time


@rule("room_capacity")
def students_without_a_seat(schedule: Schedule) -> Violations:
    term = schedule.term
    for placement in schedule:
        seats = term.room[placement.room].capacity if placement.room else None
        size = term.size(term.offering[placement.class_key])
        if seats is not None and size > seats:
            yield Violation(size - seats, [placement], actual=size, limit=seats)


@rule("avoided_time")
def at_a_time_to_avoid(schedule: Schedule) -> Violations:
    for placement in schedule:
        for owner in schedule.owners(placement):
            if schedule.is_marked(owner, "avoid", placement):
                yield Violation(1, [placement], owner)


@rule("preferred_time")
def outside_preferred_times(schedule: Schedule) -> Violations:
    for owner, today in schedule.days("lecturer"):
        if preferred := schedule.term.marked_periods(owner, "preferred"):
            for placement in today:
                if any(
                    (placement.day, at) not in preferred for at in schedule.positions([placement])
                ):
                    yield Violation(1, [placement], owner)


@rule("moved")
def changed_by_a_repair(schedule: Schedule) -> Violations:
    for now in schedule if schedule.before else ():
        if schedule.before and (was := schedule.before.placed.get(now.key)):
            amount = NEW_TIME if now.time[:2] != was.time[:2] else NEW_ROOM * (now.room != was.room)
            is_open = now.class_key not in schedule.term.teams
            amount += NEW_LECTURER * (is_open and now.lecturers != was.lecturers)
            yield Violation(amount, [now], actual=where_label(was))


# A group's or a lecturer's day

DayRule = Callable[[Schedule, list[Placement], int], tuple[int, object]]


def daily_limit(name: str) -> Callable[[DayRule], DayRule]:
    """Registers a function that gives one day's amount and figure, for groups and lecturers."""

    def register(measure: DayRule) -> DayRule:
        def find(kind: str, schedule: Schedule) -> Violations:
            for owner, today in schedule.days(kind):
                if (limit := schedule.term.limit(f"{kind}_{name}", owner)) is not None:
                    amount, actual = measure(schedule, today, limit)
                    if amount > 0:
                        yield Violation(amount, today, owner, actual, limit)

        for kind in ("group", "lecturer"):
            rule(f"{kind}_{name}")(partial(find, kind))
        return measure

    return register


@daily_limit("meetings_per_day")
def too_many_meetings(_: Schedule, today: list[Placement], limit: int) -> tuple[int, object]:
    return len(today) - limit, len(today)


@daily_limit("periods_per_day")
def too_many_periods(schedule: Schedule, today: list[Placement], limit: int) -> tuple[int, object]:
    used = len(schedule.positions(today))
    return used - limit, used


@daily_limit("short_day")
def too_few_periods(schedule: Schedule, today: list[Placement], limit: int) -> tuple[int, object]:
    used = len(schedule.positions(today))
    return limit - used, used


@daily_limit("gaps")
def idle_periods(schedule: Schedule, today: list[Placement], limit: int) -> tuple[int, object]:
    idle = sum(later - earlier - 1 for earlier, later in pairwise(schedule.positions(today)))
    return idle - limit, periods(idle)


@daily_limit("run")
def too_long_in_a_row(schedule: Schedule, today: list[Placement], limit: int) -> tuple[int, object]:
    runs: list[int] = []
    used = schedule.positions(today)
    for position in used:
        if position - 1 in used and schedule.term.week.joins_next(today[0].day, position - 1):
            runs[-1] += 1
        else:
            runs.append(1)
    return sum(max(0, run - limit) for run in runs), max(runs, default=0)


def _too_many_days(kind: str, schedule: Schedule) -> Violations:
    weeks = defaultdict(list)
    for owner, today in schedule.days(kind):
        weeks[owner].append(today)
    for owner, days in weeks.items():
        if (limit := schedule.term.limit(f"{kind}_days", owner)) is not None:
            placements = [placement for today in days for placement in today]
            yield Violation(len(days) - limit, placements, owner, len(days), limit)


rule("group_days")(partial(_too_many_days, "group"))
rule("lecturer_days")(partial(_too_many_days, "lecturer"))


@rule("isolated_meeting")
def with_no_neighbour(schedule: Schedule) -> Violations:
    for owner, today in schedule.days("group"):
        for one in today:
            if not any(schedule.follows(one, it) or schedule.follows(it, one) for it in today):
                yield Violation(1, [one], owner)


@rule("building_change")
def hurrying_between_buildings(schedule: Schedule) -> Violations:
    buildings = {room.code: room.building for room in schedule.term.rooms if room.building}
    for kind in ("group", "lecturer") if len(set(buildings.values())) > 1 else ():
        for owner, today in schedule.days(kind):
            for pair in pairwise(today):
                used = {buildings[p.room] for p in pair if p.room in buildings}
                if len(used) > 1 and schedule.follows(*pair):
                    yield Violation(1, pair, owner)


# A class's week


@rule("class_spread")
def days_short_of_the_minimum(schedule: Schedule) -> Violations:
    """An unplaced meeting is assumed to get a day of its own."""
    term = schedule.term
    for key, placements in schedule.by_class.items():
        unplaced = len(term.meetings_of[key]) - len(placements)
        days, wanted = (
            len({p.day for p in placements}) + unplaced,
            term.min_days(term.offering[key]),
        )
        if days < wanted:
            yield Violation(wanted - days, placements, limit=wanted)


@rule("room_stability")
def rooms_after_the_first(schedule: Schedule) -> Violations:
    for placements in schedule.by_class.values():
        rooms = {placement.room for placement in placements} - {""}
        if len(rooms) > 1:
            yield Violation(len(rooms) - 1, placements)


@rule("student_clash")
def enrolled_in_both(schedule: Schedule) -> Violations:
    for key, placements in schedule.by_class.items():
        for other, shared in schedule.term.shared_students.get(key, {}).items():
            for theirs in schedule.by_class.get(other, ()) if key < other else ():
                for ours in placements:
                    if ours.overlaps(theirs):
                        yield Violation(shared, [ours, theirs], actual=students(shared))


# Meetings that belong together


@rule("parallel_classes_together")
def parallel_classes_apart(schedule: Schedule) -> Violations:
    for keys in schedule.term.parallel_meetings:
        members = [schedule.timetable.placed.get(key) for key in keys]
        yield from link_violations("", "same_time", members, schedule.follows)


def _links(relation: str, schedule: Schedule) -> Violations:
    for link in schedule.term.lecture_links:
        if link.relation == relation:
            members = [schedule.timetable.placed.get(key) for key in link.meetings]
            yield from link_violations(link.name, relation, members, schedule.follows)


for _relation in RELATIONS:
    rule(_relation)(partial(_links, _relation))


# Who teaches what


def _outside(value: float, low: float | None, high: float | None) -> tuple[int, Message]:
    """How far a figure is outside a range, and the bound that it misses."""
    if high is not None and value > high:
        return ceil(round(value - high, 6)), say("at most {limit}", limit=high)
    return ceil(round((low or 0) - value, 6)), AT_LEAST.fill(limit=low)


@rule("outside_expertise")
def asked_without_offering(schedule: Schedule) -> Violations:
    for owner, course, placements in schedule.assignments():
        if owner.code not in schedule.term.preferences[course]:
            yield Violation(1, placements, owner)


@rule("course_preference")
def taught_less_than_gladly(schedule: Schedule) -> Violations:
    for owner, course, placements in schedule.assignments():
        if preference := schedule.term.preferences[course].get(owner.code):
            yield Violation(5 - preference, placements, owner, preference)


@rule("lecturer_load")
def load_outside_its_range(schedule: Schedule) -> Violations:
    for lecturer in schedule.term.lecturers:
        owner, classes = Owner("lecturer", lecturer.code), schedule.classes_taught[lecturer.code]
        if lecturer.on_leave:
            continue
        credits = schedule.credit_parts(lecturer.code) / CREDIT_PARTS
        amount, bound = _outside(credits, lecturer.min_credits, lecturer.max_credits)
        yield Violation(amount, (), owner, counted("{n} credit", "{n} credits", credits), bound)
        amount, bound = _outside(len(classes), lecturer.min_classes, lecturer.max_classes)
        yield Violation(amount, (), owner, counted("{n} class", "{n} classes", len(classes)), bound)


@rule("course_lecturers")
def too_many_or_few_lecturers(schedule: Schedule) -> Violations:
    for course in schedule.term.courses:
        classes = schedule.term.classes_of[course.code]
        if classes and (course.min_lecturers or course.max_lecturers is not None):
            count = len({code for c in classes for code in schedule.team(c.class_key)})
            amount, bound = _outside(count, course.min_lecturers, course.max_lecturers)
            actual = counted("{n} lecturer", "{n} lecturers", count)
            yield Violation(amount, (), Owner("course", course.code), actual, bound)
