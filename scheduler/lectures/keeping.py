"""No search takes away a place that a meeting had: what found no other goes back, clash and all."""

from scheduler.lectures.evaluator import evaluate_lectures
from scheduler.reports.report import newly_broken
from scheduler.term.rows import MeetingKey
from scheduler.term.term import Term
from scheduler.term.timetable import Timetable


def stranded(term: Term, before: Timetable, found: Timetable) -> set[MeetingKey]:
    """The meetings that had a place and have none now."""
    return before.as_taught(term).placed.keys() - found.as_taught(term).placed.keys()


def put_back(term: Term, before: Timetable, found: Timetable) -> Timetable:
    """The stranded go back. So does whatever has moved into their way, and so on."""
    if not (returning := stranded(term, before, found)):
        return found
    homes, placed = before.as_taught(term).placed, dict(found.as_taught(term).placed)
    known, returned = evaluate_lectures(term, before), set[MeetingKey]()
    while returning:
        returned |= returning
        placed = {key: it for key, it in placed.items() if key not in returning}
        placed |= {key: homes[key] for key in returning if key in homes}
        in_order = (placed[it.key] for it in term.leading_meetings if it.key in placed)
        found = Timetable(tuple(in_order)).for_every_class(term)
        cases = newly_broken(known, evaluate_lectures(term, found))
        members = ({term.lead_meeting(it.key) for it in case.placements} for case in cases)
        involved = {key for keys in members if keys & returned for key in keys}
        returning = {key for key in involved if placed[key] != homes.get(key)}
    return found


def beyond_repair(term: Term, before: Timetable, found: Timetable) -> set[MeetingKey]:
    """The meetings to leave as they were, since a search could not place one of them."""
    lost, kept = stranded(term, before, found), put_back(term, before, found)
    cases = [case for case in evaluate_lectures(term, kept).violations if case.hard]
    members = [{term.lead_meeting(it.key) for it in case.placements} for case in cases]
    # A meeting that broke nothing is stranded if it had to make way for one that did.
    members = [keys for keys in members if keys & lost] or members
    homes, now = before.as_taught(term).placed, kept.as_taught(term).placed
    return (
        {key for keys in members for key in keys if now[key] == homes.get(key)} if lost else set()
    )
