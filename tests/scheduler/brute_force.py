"""Whether a timetable exists, by trying everything and asking only the evaluator."""

from itertools import product

from scheduler import RULES, Placement, Timetable, evaluate


def is_minimum(case):
    return RULES[case.rule].is_minimum or "at least" in str(case.limit)


def has_timetable(term):
    def options(meeting):
        teams = (
            [term.lecturers_at(meeting.key)]
            if meeting.class_key in term.teams
            else [(), *zip(term.lecturer)]
        )
        places = product(term.week.times(meeting.length, closed_too=True), ("", *term.room), teams)
        tried = (Placement(*meeting.key, *time, room, team) for time, room, team in places)
        return [placement for placement in tried if all(map(is_minimum, broken_by((placement,))))]

    def broken_by(placed):
        timetable = Timetable(placed).for_every_class(term)
        return [case for case in evaluate(term, timetable).violations if case.hard]

    def extend(placed, waiting):
        broken = broken_by(placed)
        if not waiting or not all(map(is_minimum, broken)):
            return not broken
        return any(extend((*placed, option), waiting[1:]) for option in waiting[0])

    return extend((), sorted(map(options, term.leading_meetings), key=len))
