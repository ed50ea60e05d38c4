"""Lecturers for open classes by Rusdiana's method, for searches that do not choose them."""

from collections import Counter

from scheduler.graph.colouring import welsh_powell
from scheduler.graph.conflicts import willingness_graph
from scheduler.lectures.availability import open_periods
from scheduler.term.rows import ClassKey, Offering, Owner
from scheduler.term.term import CREDIT_PARTS, Term


def _latest_shifts_first(term: Term, classes: list[Offering]) -> list[Offering]:
    """Few lecturers can teach in the evening, so it is staffed first; then the least offered."""
    begins = {period.shift: period.start for period in sorted(term.periods, key=lambda p: -p.start)}

    def urgency(offering: Offering) -> tuple[int, int]:
        latest = max((begins.get(shift, 0) for shift in term.shifts(offering)), default=0)
        return -latest, len(term.preferences[offering.course]) or len(term.lecturers)

    return sorted(classes, key=urgency)


def staff_by_colouring(term: Term) -> dict[ClassKey, str]:
    """The first colouring: lecturers who offer one course differ in colour, and take its parallel
    classes colour by colour. Availability and load always hold. Willingness gives way where the
    rules let it. A class that nobody can take is left out.
    """
    waiting = [offering for key, offering in term.leading.items() if key not in term.teams]
    colours = welsh_powell(willingness_graph(term)) if waiting else {}
    free = {code: open_periods(term, Owner("lecturer", code)) for code in colours}
    credits, classes, periods = Counter[str](), Counter[str](), Counter[str]()
    turns = Counter[tuple[str, str]]()

    def give(key: ClassKey, team: tuple[str, ...]) -> None:
        for code in team:
            credits[code] += term.load_of(key, code, team)
            classes[code] += 1
            periods[code] += sum(meeting.length for meeting in term.meetings_of[key])
            turns[key[0], code] += 1

    def can_take(code: str, offering: Offering, times: set[tuple[int, int]]) -> bool:
        it, needed = (
            term.lecturer[code],
            sum(m.length for m in term.meetings_of[offering.class_key]),
        )
        load = (credits[code] + term.credit_share(offering.course)) / CREDIT_PARTS
        is_full = it.max_credits is not None and load > it.max_credits
        is_full |= it.max_classes is not None and classes[code] >= it.max_classes
        has_time = len(free[code] & times) >= needed and len(free[code]) >= periods[code] + needed
        return has_time and not (is_full and term.setting("lecturer_load") != "off")

    for key in term.leading:
        give(key, term.teams.get(key, ()))
    chosen: dict[ClassKey, str] = {}
    for offered_only in (True, False) if term.setting("outside_expertise") != "hard" else (True,):
        for offering in _latest_shifts_first(
            term, [it for it in waiting if it.class_key not in chosen]
        ):
            wishes = term.preferences[offering.course]
            owners = term.attendance.who_attends(offering.class_key, ())
            times = set.intersection(*(open_periods(term, owner) for owner in owners))
            ranked = [
                (
                    credits[c] >= (term.lecturer[c].min_credits or 0) * CREDIT_PARTS,
                    turns[offering.course, c],
                    -wishes.get(c, 0),
                    credits[c],
                    colours[c],
                    c,
                )
                for c in (wishes if offered_only else colours)
                if can_take(c, offering, times)
            ]
            if ranked:
                chosen[offering.class_key] = min(ranked)[-1]
                give(offering.class_key, (min(ranked)[-1],))
    return chosen
