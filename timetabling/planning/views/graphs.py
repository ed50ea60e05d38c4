"""The conflict graph and the willingness graph: picture, tables and downloads."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

import scheduler
from scheduler.exams.conflicts import exam_graph
from scheduler.exams.rounds import Exam, round_names
from scheduler.formats.grids import csv_bytes
from scheduler.graph.colouring import COLOURINGS, greedy_clique
from scheduler.graph.conflicts import conflict_graph, willingness_graph
from scheduler.reports.report import students
from scheduler.search.settings import METHODS
from scheduler.term.rows import ClassKey, Owner
from timetabling.accounts.access import term_readers
from timetabling.faculty.models import Term
from timetabling.faculty.pages import chosen_round
from timetabling.faculty.store import current_data
from timetabling.planning import pictures
from timetabling.planning.graphml import graphml_bytes
from timetabling.planning.pictures import Captions, Edge, Vertex
from timetabling.web import weeks
from timetabling.web.responses import download, page_of

if TYPE_CHECKING:
    import networkx as nx

MOST_NODES_DRAWN = 700
MOST_MATRIX_CELLS = 12_000
NODES_ON_A_PAGE = 100
MOST_NAMED_OF_A_COLOUR = 40
HIGHEST_PREFERENCE = 5


def _first_group(data: scheduler.Term, key: ClassKey) -> str:
    return next(iter(data.offering[key].groups), "")


def _shared_names(data: scheduler.Term, edge: Edge) -> str:
    return "; ".join(map(data.name_of, edge["shared"]))


def graph_page(
    request: HttpRequest,
    term: Term,
    template: str,
    graph: "nx.Graph",
    captions: Captions[Vertex],
    **context: object,
) -> HttpResponse:
    """Colour the graph, and answer with its page or with the download that was asked for."""
    method = request.GET.get("method", "")
    if method not in COLOURINGS:
        method = "welsh-powell"
    colours = COLOURINGS[method](graph)
    title_of = captions.title_of
    name = f"{term.name} {template}"
    wanted = request.GET.get("download")
    if wanted == "graphml":
        return download(graphml_bytes(graph, colours, captions), name, "graphml")
    picture = None
    if len(graph) <= MOST_NODES_DRAWN or wanted:
        picture = pictures.draw(graph, colours, captions)
    if wanted == "svg":
        return download(
            render_to_string("planning/graph.svg", {"picture": picture}).encode(), name, "svg"
        )

    members = defaultdict(list)
    for node, colour in colours.items():
        members[colour + 1].append(node)
    by_degree = sorted(graph, key=dict(graph.degree).__getitem__, reverse=True)
    page = page_of(request, by_degree, NODES_ON_A_PAGE)
    context |= {
        "term": term,
        "picture": picture,
        "neighbours": picture and [[node.title, node.neighbours] for node in picture.nodes],
        "nodes": len(graph),
        "edges": graph.number_of_edges(),
        "bound": len(greedy_clique(graph)),
        "colours": [
            (
                colour,
                pictures.colour_fill(colour),
                len(nodes),
                [title_of(node) for node in nodes[:MOST_NAMED_OF_A_COLOUR]],
            )
            for colour, nodes in sorted(members.items())
        ],
        "page": page,
        "degrees": [
            (
                title_of(node),
                graph.degree[node],
                colours[node] + 1,
                pictures.colour_fill(colours[node] + 1),
            )
            for node in page
        ],
        "methods": [(key, METHODS[key]) for key in COLOURINGS],
        "method": method,
    }
    return render(request, f"planning/{template}.html", context)


@term_readers
def conflicts(request: HttpRequest, term: Term) -> HttpResponse:
    """Classes, joined where they share a lecturer or a group."""
    data = current_data(term)
    programme = request.GET.get("programme", "")
    graph = conflict_graph(data)
    graph.remove_nodes_from([key for key in graph if not weeks.in_programme(data, key, programme)])
    captions = Captions[ClassKey](
        ring_of=partial(_first_group, data),
        title_of=data.joint_label,
        reason_of=partial(_shared_names, data),
    )
    return graph_page(
        request, term, "conflicts", graph, captions, programmes=weeks.programmes(data)
    )


@term_readers
def willingness(request: HttpRequest, term: Term) -> HttpResponse:
    """Lecturers, joined where they offer the same course."""
    data = current_data(term)
    programme = request.GET.get("programme", "")
    courses = [
        code
        for code, classes in data.classes_of.items()
        if data.preferences[code]
        and (
            not programme
            or any(weeks.in_programme(data, offering.class_key, programme) for offering in classes)
        )
    ]
    willing = {code for course in courses for code in data.preferences[course]}
    lecturers = [code for code in data.lecturer if code in willing]
    graph = willingness_graph(data, courses)
    graph.remove_nodes_from([code for code in graph if code not in willing])

    def name(code: str) -> str:
        return data.name_of(Owner("lecturer", code))

    captions = Captions[str](
        ring_of=lambda _: "", title_of=name, reason_of=partial(_shared_names, data)
    )
    matrix = []
    if len(courses) * len(lecturers) <= MOST_MATRIX_CELLS:
        for course in courses:
            preferences = [data.preferences[course].get(code) for code in lecturers]
            matrix.append((data.name_of(Owner("course", course)), preferences))
    return graph_page(
        request,
        term,
        "willingness",
        graph,
        captions,
        matrix=matrix,
        most=HIGHEST_PREFERENCE,
        programmes=weeks.programmes(data),
        columns=[(code, name(code)) for code in lecturers],
    )


@term_readers
def exam_conflicts(request: HttpRequest, term: Term) -> HttpResponse:
    """A round's exams, joined where they share students."""
    if (round_ := chosen_round(request, term)) is None:
        return render(request, "planning/exam_conflicts.html", {"term": term})
    data = round_.term
    programme = request.GET.get("programme", "")
    exams = [
        exam
        for exam in round_.exams
        if not programme or any(weeks.in_programme(data, key, programme) for key in exam.sizes)
    ]
    graph = exam_graph(round_, exams)
    with_matrix = exams if len(exams) ** 2 <= MOST_MATRIX_CELLS else []

    def rows(shown: list[Exam]) -> Iterator[tuple[str, list[int]]]:
        for one in shown:
            yield (
                round_.label(one),
                [round_.neighbours[one.index].get(other.index, 0) for other in shown],
            )

    if request.GET.get("download") == "csv":
        return download(
            csv_bytes(
                [["", *map(round_.label, exams)], *([name, *cells] for name, cells in rows(exams))]
            ),
            f"{term.name} exams",
            "csv",
        )
    captions = Captions[int](
        ring_of=lambda index: _first_group(data, round_.exams[index].key.class_key),
        title_of=lambda index: round_.label(round_.exams[index]),
        reason_of=lambda edge: str(students(edge["weight"])),
    )
    return graph_page(
        request,
        term,
        "exam_conflicts",
        graph,
        captions,
        round=round_,
        rounds=round_names(data),
        programmes=weeks.programmes(data),
        matrix=list(rows(with_matrix)),
        columns=[(" ".join(exam.key.class_key), round_.label(exam)) for exam in with_matrix],
        most=max(round_.shared.values(), default=1),
    )
