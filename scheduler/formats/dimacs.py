"""DIMACS graphs (.col), and their colourings."""

from collections.abc import Mapping
from pathlib import Path

from scheduler.base.errors import Fault, InputError
from scheduler.base.text import say
from scheduler.formats.lines import read_lines, write_lines

MOST_VERTICES = 20_000
_MOST_EDGES = 10**9


def read_graph(path: Path) -> dict[int, set[int]]:
    """Each vertex, from 1, with its neighbours."""
    lines = [line for line in read_lines(path) if not line.words[0].lower().startswith(("c", "n"))]
    if not lines or lines[0].words[0].lower() != "p":
        text = say("The file is cut short or of another kind: it lacks {names}.")
        raise InputError([Fault(text.fill(names="p edge"), path.name)])
    problem, *edges = lines
    problem.expect("p edge vertices edges")
    graph: dict[int, set[int]] = {n + 1: set() for n in range(problem.whole(2, 0, MOST_VERTICES))}
    for line in edges:
        line.expect("e vertex vertex")
        one = line.whole(1, 1, len(graph))
        other = line.whole(2, 1, len(graph))
        if one == other:
            raise line.error(say("A vertex that is joined to itself cannot be coloured."))
        graph[one].add(other)
        graph[other].add(one)
    stated = problem.whole(3, 0, _MOST_EDGES)
    # Files differ on whether an edge that is listed in both directions counts twice.
    if stated > len(edges) and stated != 2 * len(edges):
        text = say("This count does not match the {found} lines under {section}.")
        raise problem.error(text.fill(found=len(edges), section=f"p edge {len(graph)} {stated}"))
    return graph


def read_colours(graph: Mapping[int, object], path: Path) -> dict[int, int]:
    colours = {}
    for line in read_lines(path):
        line.expect("vertex colour")
        colours[line.whole(0, 1, len(graph))] = line.whole(1)
    return colours


def write_colours(colours: Mapping[int, int], path: Path) -> None:
    write_lines(path, (f"{vertex} {colour + 1}" for vertex, colour in colours.items()))
