"""Exact colouring by backtracking, in DSATUR order with forward checking."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

Neighbours = Sequence[Sequence[int]]
STEPS_BETWEEN_CHECKS = 256  # asking whether time is up costs more than a step


class OutOfTime(Exception):
    """The budget ran out before the search could say yes or no."""


class _Step(NamedTuple):
    """One node coloured, with what is needed to undo that."""

    node: int
    options: int  # a mask of the colours still to try
    used: int  # how many colours were in use before
    narrowed: list[int]  # the neighbours that lost this colour


def colour_with(
    neighbours: Neighbours, most: int, clique: Sequence[int], is_over: Callable[[], bool]
) -> list[int] | None:
    """A colouring in at most so many colours, or None if there is none. May raise `OutOfTime`.

    The clique is coloured first, and a new colour is always the lowest unused one. Both only
    leave out colourings that are the same but for the colours' names.
    """
    if len(clique) > most:
        return None
    colours = [-1] * len(neighbours)
    waiting = set(range(len(neighbours)))
    free = [(1 << most) - 1] * len(neighbours)
    trail: list[_Step] = []
    used = 0
    options = 0
    node = -1
    steps = 0
    while waiting:
        steps += 1
        if steps % STEPS_BETWEEN_CHECKS == 0 and is_over():
            raise OutOfTime
        if node < 0:
            if len(trail) < len(clique):
                node = clique[len(trail)]
                options = free[node] & (1 << used)
            else:
                node = min(waiting, key=lambda n: (free[n].bit_count(), -len(neighbours[n])))
                options = free[node] & ((2 << used) - 1)  # those in use, and one new one
        if options:
            bit = options & -options
            narrowed = [
                other for other in neighbours[node] if colours[other] < 0 and free[other] & bit
            ]
            for other in narrowed:
                free[other] ^= bit
            colours[node] = bit.bit_length() - 1
            waiting.remove(node)
            trail.append(_Step(node, options ^ bit, used, narrowed))
            node = -1
            used = max(used, bit.bit_length())
        elif not trail:
            return None
        else:
            node, options, used, narrowed = trail.pop()
            for other in narrowed:
                free[other] |= 1 << colours[node]
            colours[node] = -1
            waiting.add(node)
    return colours
