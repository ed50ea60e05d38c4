"""A coloured graph as GraphML, for tools such as Gephi and yEd."""

import io
from collections.abc import Mapping
from typing import TYPE_CHECKING

from timetabling.planning.pictures import Captions, Vertex

if TYPE_CHECKING:
    import networkx as nx


def graphml_bytes(
    graph: "nx.Graph", colours: Mapping[Vertex, int], captions: Captions[Vertex]
) -> bytes:
    """Nodes carry a label and a colour from 1, and edges what is shared and a weight."""
    import networkx as nx  # slow to load, and most processes never need it

    ids = {node: ";".join(node) if isinstance(node, tuple) else node for node in graph}
    exported = nx.Graph()
    for node in graph:
        exported.add_node(ids[node], label=captions.title_of(node), colour=colours[node] + 1)
    for one, other, edge in graph.edges(data=True):
        shared = captions.reason_of(edge)
        exported.add_edge(ids[one], ids[other], shared=shared, weight=edge.get("weight", 1))
    out = io.BytesIO()
    nx.write_graphml(exported, out)
    return out.getvalue()
