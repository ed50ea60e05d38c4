"""Colouring a graph by itself, with as few colours as can be found."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from scheduler.graph.backtracking import STEPS_BETWEEN_CHECKS, Neighbours, OutOfTime, colour_with
from scheduler.graph.colouring import dsatur, greedy_clique, welsh_powell
from scheduler.search.settings import Budget, Progress, Settings

if TYPE_CHECKING:
    from scheduler.graph.kernels.tabu import State

PROVING_SHARE = 0.1  # of the default method's budget goes to a try at a proof
STEPS_IN_A_ROUND = 2000  # between two readings of the clock
ROUNDS_IN_A_TENURE = 50
TENURES = (10, 40, 10, 200, 1000)  # short ones suit most graphs, long ones the highly regular


@dataclass(frozen=True)
class Colouring:
    """`colours` count from 0. `proven` means that no colouring has fewer.

    `curve` has the seconds, vertices and colours at each improvement.
    """

    colours: dict[Any, int] = field(repr=False)
    clique: tuple[Any, ...]
    proven: bool
    seconds: float
    curve: tuple[tuple[float, int, int], ...] = field(repr=False)

    @property
    def count(self) -> int:
        return len(set(self.colours.values()))


def _count(colours: list[int]) -> int:
    return max(colours, default=-1) + 1


def _tabu_state(neighbours: Neighbours, colours: list[int], seed: int, chain: int) -> "State":
    """The colouring without its last colour."""
    from scheduler.graph.kernels.tabu import State
    from scheduler.search.arrays import NONE, new_tally, ragged

    most = _count(colours) - 1
    tally = new_tally(seed, chain)
    colour = np.array([NONE if own == most else own for own in colours], np.int32)
    around = np.zeros((len(colours), most), np.int32)
    for node in np.flatnonzero(colour != NONE):
        around[neighbours[int(node)], colour[node]] += 1
    tally["unplaced"] = tally["best_owed"] = (colour == NONE).sum()
    waiting = np.argsort(colour != NONE, kind="stable")
    return State(
        tally, ragged(neighbours), colour, around, np.zeros(around.shape, np.int64), waiting
    )


def _ever_fewer(
    neighbours: Neighbours, colours: list[int], bound: int, budget: Budget, until: float
) -> Iterator[list[int]]:
    """Tabu search for one colour fewer, again and again. Yields the best after each round."""
    from scheduler.graph.kernels.tabu import advance

    settings = budget.settings
    states: list[State] = []
    with ThreadPoolExecutor(settings.threads) as pool:
        for turn in count():
            if _count(colours) <= bound or budget.is_over() or budget.share >= until:
                return
            states = states or [
                _tabu_state(neighbours, colours, settings.seed, chain)
                for chain in range(settings.threads)
            ]
            tenures = [
                TENURES[(turn // ROUNDS_IN_A_TENURE + chain) % len(TENURES)]
                for chain in range(len(states))
            ]
            list(pool.map(advance, states, [STEPS_IN_A_ROUND] * len(states), tenures))
            budget.moves += STEPS_IN_A_ROUND * len(states)
            if done := [state for state in states if state.tally["unplaced"][0] == 0]:
                colours = np.unique(done[0].colour, return_inverse=True)[1].tolist()
                states = []
            yield colours


def colour_graph(
    graph: Any,
    settings: Settings | None = None,
    *,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Colouring:
    """Colour a networkx graph, or any mapping of nodes to neighbours.

    The default method is a tabu search here, which does better on bare graphs than annealing.
    """
    budget = Budget(settings or Settings(), on_progress, should_stop)
    nodes = list(graph)
    index = {node: number for number, node in enumerate(nodes)}
    method = budget.settings.method
    neighbours = [[index[other] for other in graph[node]] for node in nodes]
    first = (welsh_powell if method == "welsh-powell" else dsatur)(graph)
    colours = [first[node] for node in nodes]
    clique = greedy_clique(graph)
    proven = _count(colours) == len(clique)

    def report() -> None:
        budget.report(len(nodes), len(nodes), _count(colours), lambda: colours)

    def is_over() -> bool:
        budget.moves += STEPS_BETWEEN_CHECKS
        report()
        return budget.is_over()

    if method == "annealing" and not proven:
        for found in _ever_fewer(neighbours, colours, len(clique), budget, 1 - PROVING_SHARE):
            colours = found
            report()
    with suppress(OutOfTime):
        while method in ("annealing", "backtracking") and not proven:
            fewer = colour_with(
                neighbours, _count(colours) - 1, [index[node] for node in clique], is_over
            )
            colours = fewer or colours
            proven = fewer is None
    report()
    by_node = dict(zip(nodes, colours, strict=True))
    return Colouring(by_node, tuple(clique), proven, budget.seconds, (*budget.curve,))
