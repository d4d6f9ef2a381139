"""GML, Pajek, DOT, node-link JSON and SIF, against the graphs that NetworkX and igraph wrote."""
import csv
import gzip
import json
import random
from pathlib import Path

import igraph
import networkx as nx
import pytest

pytestmark = [pytest.mark.one_thread,
              pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")]

AWKWARD = ["New York", "Köln", "東京 😀", "AT&T", "&amp;", 'say "hi" now', "it's", "a,b", "[x]", "{y}",
           "#tag", "% off", "*Edges", "a -- b", "// c", "007", "7", "1.50", "NaN", "a\\b", "source"]


def random_graph(seed, directed, names):
    draw = random.Random(seed)
    names = draw.sample(names, len(names))
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(names)
    for _ in range(3 * len(names)):
        weight = draw.choice([draw.randint(0, 999), draw.randint(1, 999) / 8, 1e-07])
        graph.add_edge(*draw.choices(names[2:], k=2), weight=weight)
    return graph


def as_igraph(graph):
    places = {name: place for place, name in enumerate(graph)}
    return igraph.Graph(len(graph), [(places[tail], places[head]) for tail, head in graph.edges()],
                        graph.is_directed(), vertex_attrs={"name": list(graph)},
                        edge_attrs={"weight": [edge[2] for edge in graph.edges(data="weight")]})


def dump(data, path, **options):
    Path(path).write_text(json.dumps(data, **options), encoding="utf-8")


def write_node_link(graph, path):
    nx.set_node_attributes(graph, float("nan"), "score")
    dump(nx.node_link_data(graph), path)


def write_sorted_edges(graph, path):
    data = nx.node_link_data(graph)
    data["edges"] = data.pop("links", None) or data["edges"]
    dump(data, path, sort_keys=True, indent=1, ensure_ascii=False)


NUMBERS = list(range(25))
WRITERS = {
    "NetworkX GML": ("gml", AWKWARD, nx.write_gml),
    "NetworkX GML of numbers": ("gml", [n * n for n in NUMBERS], nx.write_gml),
    "igraph GML": ("gml", AWKWARD, lambda graph, path: as_igraph(graph).write_gml(path)),
    "NetworkX Pajek": ("pajek", AWKWARD, nx.write_pajek),
    # igraph itself does not read back a quote as it was, and its versions differ on a backslash.
    "igraph Pajek": ("pajek", [name for name in AWKWARD if not set(name) & set('"\\')],
                     lambda graph, path: as_igraph(graph).write_pajek(path)),
    # pydot leaves a comma outside quotes, where it separates two vertices.
    "pydot": ("dot", [name for name in AWKWARD if name != "a,b"], nx.nx_pydot.write_dot),
    "igraph DOT": ("dot", NUMBERS, lambda graph, path: as_igraph(
        nx.compose(nx.empty_graph(NUMBERS, type(graph)), graph)).write_dot(path)),
    "node-link": ("node-link", AWKWARD, write_node_link),
    "node-link of large ids": ("node-link", [2 ** 64 - 1 - n for n in NUMBERS], write_node_link),
    "node-link of tuples": ("node-link", [(n, "x") for n in NUMBERS], write_node_link),
    "node-link, edges first": ("node-link", AWKWARD, write_sorted_edges),
    "Cytoscape.js": ("node-link", NUMBERS,
                     lambda graph, path: dump(nx.cytoscape_data(graph), path)),
}


def lightest(edges, directed):
    found = {}
    for tail, head, weight in edges:
        ends = (str(tail), str(head)) if directed else frozenset([str(tail), str(head)])
        if tail != head:
            found[ends] = min(float(weight), found.get(ends, float(weight)))
    return found


def check(rbfs, graph, flags, format_name):
    rbfs.run(f"convert {flags} -o out.csv")
    with open("out.csv", encoding="utf-8", newline="") as file:
        rows = [(*row, 1)[:3] for row in csv.reader(file)][1:]
    directed = graph.is_directed()
    assert lightest(rows, directed) == lightest(graph.edges(data="weight", default=1), directed)
    done = rbfs.run(f"info {flags} --json")
    assert not done.stderr
    report = json.loads(done.stdout)["graph"]
    assert (report["format"], report["vertices"], report["directed"], report["loops_dropped"]) == (
        format_name, len(graph), directed, nx.number_of_selfloops(graph))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_graph_reads_back_as_it_was_written(rbfs, writer, directed):
    format_name, names, write = WRITERS[writer]
    graph = random_graph(f"{writer} {directed}", directed, names)
    write(graph, "graph")
    check(rbfs, graph, "--graph graph --weighted --directed --threads 1", format_name)


@pytest.mark.parametrize("separator", [" ", "\t"])
def test_sif_inside_a_wrapper(rbfs, separator):
    names = [name for name in AWKWARD if separator not in name]
    graph = nx.DiGraph(list(random_graph(1, True, names).edges()))
    graph.add_nodes_from(names)
    with gzip.open("graph.sif.gz", "wt", encoding="utf-8") as file:
        for name, targets in graph.adjacency():
            print(name, *["pp"] * bool(targets), *targets, sep=separator, file=file)
    check(rbfs, graph, "--graph graph.sif.gz --directed --threads 1", "sif")
