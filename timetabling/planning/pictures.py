"""Where to draw the nodes of a coloured graph, so that even a faculty's stays legible.

Nodes that belong together, such as a group's classes, stand in a ring under their label.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from math import cos, degrees, pi, sin, sqrt
from typing import Any

NODE_SPACING = 27
MARGIN = 34
NAME_SPACE = 150


@dataclass(frozen=True)
class Node:
    index: int
    x: int
    y: int
    title: str
    colour: int  # from 1
    neighbours: list[tuple[int, str]]  # each with the reason

    @property
    def fill(self) -> str:
        return colour_fill(self.colour)


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    nodes: list[Node]
    edges: str  # an SVG path
    labels: list[tuple[int, int, str]]
    names: list[dict[str, object]]


def colour_fill(colour: int) -> str:
    """Hues a golden angle apart, so that colours with near numbers differ most."""
    return f"hsl({round(colour * 137.5) % 360}, 62%, {(74, 84)[colour % 2]}%)"


def _name_beside(place: tuple[int, int], angle: float, text: str) -> dict[str, object]:
    """Pointing outwards, and never upside down."""
    is_left = angle > pi
    turn = round(degrees(angle)) + (90 if is_left else -90)
    return {
        "transform": f"translate({place[0]} {place[1]}) rotate({turn})",
        "x": -16 if is_left else 16,
        "anchor": "end" if is_left else "start",
        "text": text,
    }


def draw(
    graph: Any,
    colours: Mapping[Any, int],
    ring_of: Callable[[Any], str],
    title_of: Callable[[Any], str],
    reason_of: Callable[[Any], str],
) -> Picture:
    rings = defaultdict(list)
    for node in sorted(graph, key=lambda node: (ring_of(node), colours[node])):
        rings[ring_of(node)].append(node)
    radii = {
        name: max(24, NODE_SPACING * len(ring) / (2 * pi)) * (len(ring) > 1)
        for name, ring in rings.items()
    }
    is_one_ring = len(rings) == 1  # which leaves room to name each node
    if is_one_ring:
        radii = {name: max(radius, 120) for name, radius in radii.items()}
    sides = {
        name: 2 * (radius + MARGIN + NAME_SPACE * is_one_ring) for name, radius in radii.items()
    }
    widest = max([760, *sides.values(), 1.25 * sqrt(sum(side**2 for side in sides.values()))])

    places: dict[Hashable, tuple[int, int]] = {}
    names: list[dict[str, object]] = []
    labels, left, top, bottom, right = [], 0.0, 0.0, 0.0, 0.0
    for name, ring in rings.items():
        side = sides[name]
        if left + side > widest:
            left, top = 0, bottom
        x, y = left + side / 2, top + side / 2
        for step, node in enumerate(ring):
            angle = 2 * pi * step / len(ring)
            places[node] = round(x + radii[name] * sin(angle)), round(y - radii[name] * cos(angle))
            if is_one_ring:
                names.append(_name_beside(places[node], angle, title_of(node)))
        labels.append((round(x), round(top + side - 6), name))
        left += side
        right, bottom = max(right, left), max(bottom, top + side)

    index = {node: number for number, node in enumerate(places)}
    nodes = [
        Node(
            index[node],
            *place,
            title_of(node),
            colours[node] + 1,
            [(index[other], reason_of(edge)) for other, edge in graph[node].items()],
        )
        for node, place in places.items()
    ]
    edges = "".join(
        "M{} {}L{} {}".format(*places[one], *places[other]) for one, other in graph.edges
    )
    return Picture(round(right) or 1, round(bottom) or 1, nodes, edges, labels, names)
