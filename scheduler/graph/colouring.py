"""Greedy colourings and a lower bound. A graph is anything that maps a node to its neighbours."""

import heapq
from collections.abc import Callable, Collection, Mapping
from itertools import count
from typing import Any, TypeVar

Node = TypeVar("Node")
Graph = Mapping[Node, Collection[Node]]
CLIQUE_SEEDS = 300  # cliques are grown from this many nodes, those with the most neighbours


def by_degree(graph: Graph[Node]) -> list[Node]:
    """The nodes, those with the most neighbours first."""
    return sorted(graph, key=lambda node: -len(graph[node]))


def _first_free(taken: Collection[int]) -> int:
    return next(colour for colour in count() if colour not in taken)


def welsh_powell(graph: Graph[Node]) -> dict[Node, int]:
    """Give each node, by degree, its first free colour from 0.

    That is the same as filling one colour after another, as the method is usually told.
    """
    colours: dict[Node, int] = {}
    for node in by_degree(graph):
        colours[node] = _first_free({colours[other] for other in graph[node] if other in colours})
    return colours


def dsatur(graph: Graph[Node]) -> dict[Node, int]:
    """Next is always the node whose neighbours have the most different colours."""
    nodes = by_degree(graph)
    rank = {node: index for index, node in enumerate(nodes)}
    seen: dict[Node, set[int]] = {node: set() for node in nodes}
    queue = [(0, index) for index in range(len(nodes))]
    colours: dict[Node, int] = {}
    while queue:
        _, index = heapq.heappop(queue)
        if (node := nodes[index]) in colours:
            continue
        colour = colours[node] = _first_free(seen[node])
        for other in graph[node]:
            if other not in colours and colour not in seen[other]:
                seen[other].add(colour)
                heapq.heappush(queue, (-len(seen[other]), rank[other]))
    return colours


COLOURINGS: dict[str, Callable[[Any], dict[Any, int]]] = {
    "welsh-powell": welsh_powell,
    "dsatur": dsatur,
}


def greedy_clique(graph: Graph[Node], seeds: int = CLIQUE_SEEDS) -> list[Node]:
    """A large set of nodes that all conflict, so that no colouring can have fewer colours."""
    nodes = by_degree(graph)
    bit = {node: 1 << index for index, node in enumerate(nodes)}
    around = [sum(bit[other] for other in graph[node]) for node in nodes]
    best: list[int] = []
    for seed in range(min(len(nodes), seeds)):
        clique = [seed]
        candidates = around[seed]
        while candidates and len(clique) + candidates.bit_count() > len(best):
            members = _members(candidates)
            chosen = max(members, key=lambda member: (around[member] & candidates).bit_count())
            clique.append(chosen)
            candidates &= around[chosen]
        best = max(best, clique, key=len)
    return [nodes[index] for index in best]


def _members(bits: int) -> list[int]:
    found = []
    while bits:
        found.append((bits & -bits).bit_length() - 1)
        bits &= bits - 1
    return found
