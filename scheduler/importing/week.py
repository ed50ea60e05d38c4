"""A week of periods proposed from the times at which meetings are really held."""

from collections import Counter
from collections.abc import Iterator, Sequence

from scheduler.term.rows import Period
from scheduler.term.week import LONGEST_PAUSE

Time = tuple[int, int, int]  # day, start, end
BUSY_DAY = 15  # meetings; a period that so busy a day leaves empty is taken to be closed


def period_length(minutes_per_credit: Sequence[float], durations: Sequence[int]) -> int:
    """The commonest length of a credit, else the longest period that most meetings are made of."""
    usual = Counter(
        round(minutes)
        for minutes in minutes_per_credit
        if 30 <= minutes <= 120 and minutes % 5 == 0
    )
    if usual:
        return usual.most_common(1)[0][0]
    return max(
        range(30, 125, 5),
        key=lambda length: (sum(it % length == 0 for it in durations), -abs(length - 50)),
    )


def _sittings(times: Sequence[Time]) -> Iterator[tuple[int, int]]:
    """The stretches of the day in which anything is taught on any day."""
    (first, last), *others = sorted(time[1:] for time in times)
    for start, end in others:
        if start - last > LONGEST_PAUSE:
            yield first, last
            first = start
        last = max(last, end)
    yield first, last


def propose_week(times: Sequence[Time], length: int) -> list[Period]:
    hours = []
    for first, last in _sittings(times):
        starts = [first + length * n for n in range(max(1, round((last - first) / length)))]
        hours += list(
            zip(starts, [*starts[1:], last], strict=True)
        )  # the last one takes what is left
    meetings = Counter(day for day, _, _ in times)
    return [
        Period(day, start, end)
        for day in sorted(meetings)
        for start, end in hours
        if meetings[day] < BUSY_DAY
        or any(it[0] == day and it[1] < end and start < it[2] for it in times)
    ]
