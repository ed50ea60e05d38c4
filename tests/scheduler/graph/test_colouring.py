from itertools import count, product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scheduler import Settings, colour_graph

graphs = st.builds(nx.gnp_random_graph, st.integers(0, 7), st.floats(0.1, 0.9), st.integers(0, 999))


def chromatic_number(graph):
    def is_enough(most):
        return any(
            all(c[a] != c[b] for a, b in graph.edges)
            for c in product(range(most), repeat=len(graph))
        )

    return next(filter(is_enough, count()))


@settings(max_examples=40)
@given(graphs)
@pytest.mark.parametrize("method", ["annealing", "backtracking", "welsh-powell", "dsatur"])
def test_a_colouring_is_proper_and_a_proof_is_true(method, graph):
    found, fewest = (
        colour_graph(graph, Settings(method=method, iterations=50_000, threads=1)),
        chromatic_number(graph),
    )
    assert all(found.colours[one] != found.colours[other] for one, other in graph.edges)
    assert nx.density(graph.subgraph(found.clique)) == 1 or len(found.clique) < 2
    assert not found.proven or found.count == fewest
    assert found.proven or method in ("welsh-powell", "dsatur")


def test_backtracking_proves_more_than_a_clique_can():
    found = colour_graph(nx.mycielski_graph(4), Settings(method="backtracking"))
    assert (found.count, len(found.clique), found.proven) == (4, 2, True)
