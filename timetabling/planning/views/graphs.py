"""The conflict graph and the willingness graph: picture, tables and downloads."""

import io
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from scheduler.exams.conflicts import exam_graph
from scheduler.exams.rounds import Exam, round_names
from scheduler.formats.grids import csv_bytes
from scheduler.graph.colouring import COLOURINGS, greedy_clique
from scheduler.graph.conflicts import conflict_graph, willingness_graph
from scheduler.reports.report import students
from scheduler.search.settings import METHODS
from scheduler.term.rows import Owner
from timetabling.accounts.access import term_readers
from timetabling.faculty.models import Term
from timetabling.faculty.pages import chosen_round
from timetabling.faculty.store import current_data
from timetabling.planning import pictures
from timetabling.web import weeks
from timetabling.web.responses import download, page_of

MOST_NODES_DRAWN = 700
MOST_MATRIX_CELLS = 12_000


def _graphml(
    graph: Any,
    colours: dict[Any, int],
    title_of: Callable[[Any], str],
    reason_of: Callable[[Any], str],
) -> bytes:
    import networkx as nx

    plain, out = nx.Graph(), io.BytesIO()
    ids = {node: ";".join(node) if isinstance(node, tuple) else node for node in graph}
    plain.add_nodes_from((ids[n], {"label": title_of(n), "colour": colours[n] + 1}) for n in graph)
    plain.add_edges_from(
        (ids[a], ids[b], {"shared": reason_of(edge), "weight": edge.get("weight", 1)})
        for a, b, edge in graph.edges(data=True)
    )
    nx.write_graphml(plain, out)
    return out.getvalue()


def graph_page(
    request: HttpRequest,
    term: Term,
    template: str,
    graph: Any,
    describe: dict[str, Any],
    **context: Any,
) -> HttpResponse:
    """`describe` has the three functions that `pictures.draw` asks for."""
    method = request.GET.get("method", "")
    method = method if method in COLOURINGS else "welsh-powell"
    colours, title_of = COLOURINGS[method](graph), describe["title_of"]
    name, wanted = f"{term.name} {template}", request.GET.get("download")
    if wanted == "graphml":
        return download(_graphml(graph, colours, title_of, describe["reason_of"]), name, "graphml")
    picture = (
        pictures.draw(graph, colours, **describe)
        if len(graph) <= MOST_NODES_DRAWN or wanted
        else None
    )
    if wanted == "svg":
        return download(
            render_to_string("planning/graph.svg", {"picture": picture}).encode(), name, "svg"
        )

    members = defaultdict(list)
    for node, colour in colours.items():
        members[colour + 1].append(node)
    page = page_of(request, sorted(graph, key=dict(graph.degree).__getitem__, reverse=True), 100)
    context |= {
        "term": term,
        "picture": picture,
        "neighbours": picture and [[node.title, node.neighbours] for node in picture.nodes],
        "nodes": len(graph),
        "edges": graph.number_of_edges(),
        "bound": len(greedy_clique(graph)),
        "colours": [
            (n, pictures.colour_fill(n), len(members[n]), [*map(title_of, members[n][:40])])
            for n in sorted(members)
        ],
        "page": page,
        "degrees": [
            (title_of(n), graph.degree[n], colours[n] + 1, pictures.colour_fill(colours[n] + 1))
            for n in page
        ],
        "methods": [(key, METHODS[key]) for key in COLOURINGS],
        "method": method,
    }
    return render(request, f"planning/{template}.html", context)


@term_readers
def conflicts(request: HttpRequest, term: Term) -> HttpResponse:
    data, programme = current_data(term), request.GET.get("programme", "")
    graph = conflict_graph(data)
    graph.remove_nodes_from([key for key in graph if not weeks.in_programme(data, key, programme)])
    describe = {
        "ring_of": lambda key: next(iter(data.offering[key].groups), ""),
        "title_of": data.joint_label,
        "reason_of": lambda edge: "; ".join(map(data.name_of, edge["shared"])),
    }
    return graph_page(
        request, term, "conflicts", graph, describe, programmes=weeks.programmes(data)
    )


@term_readers
def willingness(request: HttpRequest, term: Term) -> HttpResponse:
    data, programme = current_data(term), request.GET.get("programme", "")
    courses = [
        code
        for code, classes in data.classes_of.items()
        if data.preferences[code]
        and (
            not programme or any(weeks.in_programme(data, c.class_key, programme) for c in classes)
        )
    ]
    offering = {code for course in courses for code in data.preferences[course]}
    lecturers = [code for code in data.lecturer if code in offering]
    graph = willingness_graph(data, courses)
    graph.remove_nodes_from([code for code in graph if code not in offering])

    def name(code: str) -> str:
        return data.name_of(Owner("lecturer", code))

    describe = {
        "ring_of": lambda _: "",
        "title_of": name,
        "reason_of": lambda edge: "; ".join(map(data.name_of, edge["shared"])),
    }
    matrix = [
        (
            data.name_of(Owner("course", course)),
            [data.preferences[course].get(code) for code in lecturers],
        )
        for course in (courses if len(courses) * len(lecturers) <= MOST_MATRIX_CELLS else ())
    ]
    context = {
        "programmes": weeks.programmes(data),
        "columns": [(code, name(code)) for code in lecturers],
    }
    return graph_page(
        request, term, "willingness", graph, describe, matrix=matrix, most=5, **context
    )


@term_readers
def exam_conflicts(request: HttpRequest, term: Term) -> HttpResponse:
    if (round_ := chosen_round(request, term)) is None:
        return render(request, "planning/exam_conflicts.html", {"term": term})
    data, programme = round_.term, request.GET.get("programme", "")
    exams = [
        it
        for it in round_.exams
        if not programme or any(weeks.in_programme(data, key, programme) for key in it.sizes)
    ]
    graph = exam_graph(round_, exams)
    with_matrix = exams if len(exams) ** 2 <= MOST_MATRIX_CELLS else []

    def rows(shown: list[Exam]) -> Iterator[tuple[str, list[int]]]:
        for one in shown:
            yield round_.label(one), [round_.neighbours[one.index].get(it.index, 0) for it in shown]

    if request.GET.get("download") == "csv":
        return download(
            csv_bytes(
                [["", *map(round_.label, exams)], *([name, *cells] for name, cells in rows(exams))]
            ),
            f"{term.name} exams",
            "csv",
        )
    describe = {
        "ring_of": lambda exam: next(
            iter(data.offering[round_.exams[exam].key.class_key].groups), ""
        ),
        "title_of": lambda exam: round_.label(round_.exams[exam]),
        "reason_of": lambda edge: str(students(edge["weight"])),
    }
    return graph_page(
        request,
        term,
        "exam_conflicts",
        graph,
        describe,
        round=round_,
        rounds=round_names(data),
        programmes=weeks.programmes(data),
        matrix=list(rows(with_matrix)),
        columns=[(" ".join(it.key.class_key), round_.label(it)) for it in with_matrix],
        most=max(round_.shared.values(), default=1),
    )
