"""The graph of exams that share students."""

from collections.abc import Iterable

import networkx as nx

from scheduler.exams.rounds import Exam, Round


def exam_graph(round_: Round, exams: Iterable[Exam]) -> nx.Graph:
    """These exams' indexes, joined with the number of students that they share as `weight`."""
    graph = nx.Graph()
    graph.add_nodes_from(exam.index for exam in exams)
    graph.add_weighted_edges_from(
        (one, other, students)
        for (one, other), students in round_.shared.items()
        if one in graph and other in graph
    )
    return graph
