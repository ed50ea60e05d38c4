"""Tabu search for a colouring in so many colours (Blöchliger and Zufferey's PartialCol).

The colouring is always proper and may be partial. A step colours one waiting node and uncolours its
neighbours of that colour, who may then not return to it for a while.
"""

from typing import NamedTuple

from scheduler.search.arrays import NONE, Array, random_below, span
from scheduler.search.compiled import by_reference, entry_point, kernel

TENURE_TENTHS = 6  # a ban lasts this many tenths of a step longer for each waiting node


class State(NamedTuple):
    tally: Array
    neighbours: Array  # ragged
    colour: Array
    around: Array  # [node, colour]: its neighbours of that colour
    banned_until: Array  # [node, colour]
    waiting: Array


@kernel
def paint(s: State, node: int, colour: int, sign: int) -> None:
    """Give a node a colour (sign 1), or take that colour from it (-1)."""
    s.colour[node] = colour if sign > 0 else NONE
    for at in span(s.neighbours, node):
        s.around[s.neighbours[at], colour] += sign


@kernel
def choose(s: State) -> tuple[int, int]:
    """The place in the queue and the colour that uncolour the fewest; ties by lot."""
    tally = s.tally[0]
    colours = s.around.shape[1]
    best = random_below(s, tally.unplaced), random_below(s, colours)
    least = len(s.colour)
    ties = 0
    for place in range(tally.unplaced):
        node = s.waiting[place]
        for colour in range(colours):
            evicted = s.around[node, colour]
            is_record = tally.unplaced - 1 + evicted < tally.best_owed
            if evicted <= least and (s.banned_until[node, colour] <= tally.tried or is_record):
                ties = 1 if evicted < least else ties + 1
                least = evicted
                if random_below(s, ties) == 0:
                    best = place, colour
    return best


@entry_point
def advance(state: State, steps: int, tenure: int) -> None:
    """Take so many steps, or until all is coloured. `tenure` bounds the random part of a ban."""
    s = by_reference(state)
    tally = s.tally[0]
    for _ in range(steps):
        if tally.unplaced == 0:
            return
        place, colour = choose(s)
        node = s.waiting[place]
        tally.unplaced -= 1
        tally.tried += 1
        s.waiting[place] = s.waiting[tally.unplaced]
        for at in span(s.neighbours, node):
            other = s.neighbours[at]
            if s.colour[other] == colour:
                paint(s, other, colour, -1)
                s.waiting[tally.unplaced] = other
                tally.unplaced += 1
                ban = tally.unplaced * TENURE_TENTHS // 10 + 1 + random_below(s, tenure)
                s.banned_until[other, colour] = tally.tried + ban
        paint(s, node, colour, 1)
        tally.best_owed = min(tally.best_owed, tally.unplaced)
