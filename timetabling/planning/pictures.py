"""Where to draw the nodes of a coloured graph, so that even a faculty's stays legible.

Nodes that belong together, such as a group's classes, stand in a ring under their label.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from math import cos, degrees, pi, sin, sqrt
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    import networkx as nx

NODE_SPACING = 27
MARGIN = 34
NAME_SPACE = 150
NAME_OFFSET = 16  # from a node's centre to its name
LABEL_RISE = 6  # from the bottom of a ring's square to its label
LEAST_RADIUS = 24
LEAST_NAMED_RADIUS = 120  # of a ring whose nodes have their names beside them
LEAST_ROW_WIDTH = 760
LANDSCAPE = 1.25  # how much wider a row is than a square of the same area as all the rings
GOLDEN_ANGLE = 137.5
LIGHTNESSES = (74, 84)  # in turn, to tell neighbouring colours further apart

Vertex = TypeVar("Vertex", bound=Hashable)
Edge = Mapping[str, Any]  # its attributes, as NetworkX keeps them


@dataclass(frozen=True)
class Captions(Generic[Vertex]):
    """The words for a graph: each vertex's ring and title, and the reason for each edge."""

    ring_of: Callable[[Vertex], str]
    title_of: Callable[[Vertex], str]
    reason_of: Callable[[Edge], str]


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
    return f"hsl({round(colour * GOLDEN_ANGLE) % 360}, 62%, {LIGHTNESSES[colour % 2]}%)"


def _name_beside(place: tuple[int, int], angle: float, text: str) -> dict[str, object]:
    """Pointing outwards, and never upside down."""
    x, y = place
    is_left = angle > pi
    turn = round(degrees(angle)) + (90 if is_left else -90)
    return {
        "transform": f"translate({x} {y}) rotate({turn})",
        "x": -NAME_OFFSET if is_left else NAME_OFFSET,
        "anchor": "end" if is_left else "start",
        "text": text,
    }


def _radius(size: int, *, is_named: bool) -> float:
    """Of a ring of so many nodes. A node that is alone stands in the middle."""
    radius = max(LEAST_RADIUS, NODE_SPACING * size / (2 * pi)) if size > 1 else 0
    return max(radius, LEAST_NAMED_RADIUS) if is_named else radius


def draw(graph: "nx.Graph", colours: Mapping[Vertex, int], captions: Captions[Vertex]) -> Picture:
    """Give each ring a square, and lay the squares out in rows."""
    rings = defaultdict(list)
    for node in sorted(graph, key=lambda node: (captions.ring_of(node), colours[node])):
        rings[captions.ring_of(node)].append(node)
    is_one_ring = len(rings) == 1  # which leaves room to name each node
    name_space = NAME_SPACE if is_one_ring else 0
    radii = {name: _radius(len(ring), is_named=is_one_ring) for name, ring in rings.items()}
    sides = {name: 2 * (radius + MARGIN + name_space) for name, radius in radii.items()}
    area = sum(side**2 for side in sides.values())
    widest = max([LEAST_ROW_WIDTH, *sides.values(), LANDSCAPE * sqrt(area)])

    places: dict[Vertex, tuple[int, int]] = {}
    names = []
    labels = []
    left = top = bottom = right = 0.0
    for name, ring in rings.items():
        side = sides[name]
        if left + side > widest:
            left = 0
            top = bottom
        x = left + side / 2
        y = top + side / 2
        for step, node in enumerate(ring):
            angle = 2 * pi * step / len(ring)
            places[node] = round(x + radii[name] * sin(angle)), round(y - radii[name] * cos(angle))
            if is_one_ring:
                names.append(_name_beside(places[node], angle, captions.title_of(node)))
        labels.append((round(x), round(top + side - LABEL_RISE), name))
        left += side
        right = max(right, left)
        bottom = max(bottom, top + side)

    index = {node: number for number, node in enumerate(places)}
    nodes = [
        Node(
            index[node],
            *place,
            captions.title_of(node),
            colours[node] + 1,
            [(index[other], captions.reason_of(edge)) for other, edge in graph[node].items()],
        )
        for node, place in places.items()
    ]
    edges = "".join(
        "M{} {}L{} {}".format(*places[one], *places[other]) for one, other in graph.edges
    )
    return Picture(round(right) or 1, round(bottom) or 1, nodes, edges, labels, names)
