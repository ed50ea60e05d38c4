"""Exact colouring by backtracking, in DSATUR order with forward checking."""

from collections.abc import Callable, Sequence

Neighbours = Sequence[Sequence[int]]


class OutOfTime(Exception):
    pass


def colour_with(
    neighbours: Neighbours, most: int, clique: Sequence[int], is_over: Callable[[], bool]
) -> list[int] | None:
    """A colouring in at most so many colours, or None if there is none. May raise `OutOfTime`.

    The clique is coloured first, and a new colour is always the lowest unused one. Both only
    leave out colourings that are the same but for the colours' names.
    """
    if len(clique) > most:
        return None
    colours, waiting = [-1] * len(neighbours), set(range(len(neighbours)))
    free = [(1 << most) - 1] * len(neighbours)
    trail: list[
        tuple[int, int, int, list[int]]
    ] = []  # node, colours to try, colours used before, narrowed
    used, options, node, steps = 0, 0, -1, 0
    while waiting:
        steps += 1
        if steps % 256 == 0 and is_over():
            raise OutOfTime
        if node < 0:
            is_fixed = len(trail) < len(clique)
            node = (
                clique[len(trail)]
                if is_fixed
                else min(waiting, key=lambda n: (free[n].bit_count(), -len(neighbours[n])))
            )
            options = free[node] & (1 << used if is_fixed else (2 << used) - 1)
        if options:
            bit = options & -options
            narrowed = [
                other for other in neighbours[node] if colours[other] < 0 and free[other] & bit
            ]
            for other in narrowed:
                free[other] ^= bit
            colours[node] = bit.bit_length() - 1
            waiting.remove(node)
            trail.append((node, options ^ bit, used, narrowed))
            node, used = -1, max(used, bit.bit_length())
        elif not trail:
            return None
        else:
            node, options, used, narrowed = trail.pop()
            for other in narrowed:
                free[other] |= 1 << colours[node]
            colours[node] = -1
            waiting.add(node)
    return colours
