"""Groups that meet only in evenings or at weekends, and the others, each kept to their hours."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scheduler.base.text import Message, say, some_of
from scheduler.importing.inference.evidence import Evidence, inferring, own_schedule
from scheduler.term.rows import Mark, Period
from scheduler.term.term import Term
from scheduler.term.timetable import Placement

DAYTIME, EVENING, WEEKEND = say("daytime"), say("evening"), say("weekend")
SATURDAY = 5
LATE, VERY_LATE = 16 * 60, 17 * 60 + 30  # starts; one meeting alone must be very late to count


def shift_of(starts: Sequence[tuple[int, int]]) -> Message:
    """For those who meet on these days and at these starts."""
    on_weekdays = [start for day, start in starts if day < SATURDAY]
    if not starts or min(on_weekdays, default=VERY_LATE) < (LATE if starts[1:] else VERY_LATE):
        return DAYTIME
    return EVENING if on_weekdays else WEEKEND


def weeks_of_groups(term: Term) -> dict[str, list[Placement]]:
    weeks: dict[str, list[Placement]] = {}
    for owner, today in own_schedule(term).days("group"):
        weeks.setdefault(owner.code, []).extend(today)
    return weeks


def shifts_of_groups(term: Term) -> dict[str, Message]:
    weeks = weeks_of_groups(term).items()
    return {code: shift_of([it.time[:2] for it in own]) for code, own in weeks}


def _marks(term: Term, code: str, own: Sequence[Placement]) -> Iterator[Mark]:
    """For a group that uses several shifts: its main one, and what it has of the others."""
    used = Counter(it.shift for placement in own for it in term.week.periods(*placement.time))
    main = used.most_common(1)[0][0]
    for day, today in term.week.days.items():
        times = [it.time[1:] for it in own if (it.day < SATURDAY) == (day < SATURDAY)]
        times += [
            (it.start, it.end) for it in today if it.shift == main or (times and day >= SATURDAY)
        ]
        mark = Mark("group", code, day, "unavailable", inferred=("level",))
        if not times:
            yield mark
            continue
        periods = term.week.periods(day, min(times)[0], max(end for _, end in times))
        if periods and periods[0] != today[0]:
            yield replace(mark, start=today[0].start, end=min(periods[0].start, min(times)[0]))
        if periods and periods[-1] != today[-1]:
            yield replace(mark, start=periods[-1].end, end=today[-1].end)


def infer_shifts(term: Term, evidence: Evidence) -> Term:
    weeks, shifts = weeks_of_groups(term), shifts_of_groups(term)
    if set(shifts.values()) <= {DAYTIME} or not all(it.inferred for it in term.periods):
        return term
    evenings = (it for code, own in weeks.items() if shifts[code] == EVENING for it in own)
    dusk = min((it.start for it in evenings if it.day < SATURDAY), default=24 * 60)

    def shift_at(period: Period) -> Message:
        return WEEKEND if period.day >= SATURDAY else EVENING if period.end > dusk else DAYTIME

    term = replace(
        term, periods=tuple(inferring(it, shift=str(shift_at(it))) for it in term.periods)
    )
    groups, marks = dict(term.group), [it for it in term.availability if not it.inferred]
    for code, own in weeks.items():
        used = {it.shift for placement in own for it in term.week.periods(*placement.time)}
        groups[code] = inferring(groups[code], shift=used.pop() if len(used) == 1 else "")
        if not groups[code].shift and not any(
            it.code == code and it.kind == "group" for it in marks
        ):
            marks += _marks(term, code, own)
    late = sorted(code for code, shift in shifts.items() if shift != DAYTIME)
    text = say("{groups} meet only in evenings or at weekends. Each group keeps to its own hours.")
    evidence.findings.understood.append(text.fill(groups=some_of(late)))
    return replace(term, groups=tuple(groups.values()), availability=tuple(marks))
