"""Stretches of time. Clock times are minutes after midnight."""

import datetime as dt

Time = tuple[int | dt.date, int, int]  # a weekday or a date, the start and the end


def overlap(one: Time, other: Time) -> bool:
    """Whether two stretches have a minute in common."""
    return one[0] == other[0] and one[1] < other[2] and other[1] < one[2]
