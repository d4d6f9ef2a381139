"""GraphML and GEXF against NetworkX and igraph, and labels on a terminal."""
import gzip
import os
import pty
import random
from pathlib import Path

import igraph
import networkx as nx
import pytest

AWKWARD = ["a b", " padded ", "tab\there", "two\nlines", "x&y", "&amp;", "<node>", "]]>", "'\"",
           "007", "7", "1.0", "=1+1", "Zürich", "東京", "😀", "source", "#", "del\x7f", "c1\x9b"]
KINDS = [(seed, seed & 1, seed & 2) for seed in range(4)]


def random_graph(seed, directed, weighted):
    draw = random.Random(seed)
    names = AWKWARD + [f"v{at}" for at in range(20)]
    draw.shuffle(names)
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(names)
    for _ in range(70):
        weight = draw.choice([draw.randrange(100), draw.random(), draw.random() * 1e-9])
        graph.add_edge(*draw.sample(names[3:], 2), **({"weight": weight} if weighted else {}))
    return graph


def flags(directed, weighted):
    return " --directed" * bool(directed) + " --weighted" * bool(weighted)


def content(graph):
    ends = tuple if graph.is_directed() else frozenset
    return set(graph), {ends(edge[:2]): edge[2] for edge in graph.edges(data="weight")}


def read_by_igraph(name):
    theirs = igraph.Graph.Read_GraphML(name)
    graph = nx.DiGraph() if theirs.is_directed() else nx.Graph()
    assert theirs.vs["name"] == theirs.vs["label"]
    graph.add_nodes_from(theirs.vs["name"])
    for edge in theirs.es:
        graph.add_edge(*theirs.vs[edge.tuple]["name"], **edge.attributes())
    return graph


@pytest.mark.one_thread
@pytest.mark.parametrize("seed, directed, weighted", KINDS)
@pytest.mark.parametrize("write", [nx.write_graphml_xml, nx.write_gexf])
def test_networkx_files_survive_a_round_trip(rbfs, write, seed, directed, weighted):
    graph = random_graph(seed, directed, weighted)
    write(graph, "theirs.gz")
    done = rbfs.run("convert --graph theirs.gz -o ours.graphml" + flags(directed, weighted))
    assert not done.stderr
    assert content(nx.read_graphml("ours.graphml")) == content(graph)
    assert content(read_by_igraph("ours.graphml")) == content(graph)


@pytest.mark.one_thread
@pytest.mark.parametrize("seed, directed, weighted", KINDS)
def test_igraph_files_name_vertices_by_id(rbfs, seed, directed, weighted):
    graph = nx.convert_node_labels_to_integers(random_graph(seed, directed, weighted))
    igraph.Graph.from_networkx(graph).write_graphml("theirs.xml")
    rbfs.run("convert --graph theirs.xml -o ours.graphml" + flags(directed, weighted))
    ours = nx.read_graphml("ours.graphml")
    assert content(ours) == content(nx.read_graphml("theirs.xml"))
    assert ours.number_of_edges() == graph.number_of_edges()


@pytest.mark.one_thread
def test_a_carriage_return_survives_and_an_escape_is_refused(rbfs):
    Path("a.graphml").write_text("<graphml><edge source='a&#13;&#10;b' target='c'/></graphml>",
                                 encoding="utf-16")
    rbfs.run("convert --graph a.graphml -o b.graphml")
    assert nx.read_graphml("b.graphml").nodes["a\r\nb"] == {"name": "a\r\nb", "label": "a\r\nb"}
    for label in "a\x1bb", "a\uffffb":
        Path("a.csv").write_text(f"source,target\n{label},c\n", encoding="utf-8")
        assert "XML cannot hold" in rbfs.refusal("convert --graph a.csv -o c.graphml", 1)
        assert not Path("c.graphml").exists()


def test_many_batches_are_written_in_order(rbfs):
    spec = "grid:width=2:height=70000"
    rbfs.run(f"generate {spec} -o a.graphml.zst --threads 2")
    rbfs.run(f"generate {spec} -o a.csr")
    rbfs.run("convert --graph a.graphml.zst -o b.csr")
    assert Path("a.csr").read_bytes() == Path("b.csr").read_bytes()


@pytest.mark.one_thread
@pytest.mark.parametrize("weighted", [False, True])
def test_distances_become_attributes_of_the_unreversed_graph(rbfs, weighted):
    graph = random_graph(6, True, weighted)
    nx.write_graphml_xml(graph, "g.graphml")
    Path("sources").write_text("v1\nx&y\n")
    rbfs.run("--graph g.graphml --sources sources --reverse --mode exact "
             "--distances d.graphml.gz" + flags(True, weighted))
    ours = nx.parse_graphml(gzip.decompress(Path("d.graphml.gz").read_bytes()))
    assert content(ours) == content(graph)
    wanted = nx.multi_source_dijkstra_path_length(graph.reverse(), {"v1", "x&y"})
    found, sources = (nx.get_node_attributes(ours, name) for name in ("distance", "source"))
    assert found == pytest.approx(wanted) and 10 < len(found) < len(graph)
    assert {type(value) for value in found.values()} == {float if weighted else int}
    assert {vertex: nx.dijkstra_path_length(graph, vertex, source)
            for vertex, source in sources.items()} == pytest.approx(wanted)


@pytest.mark.one_thread
def test_a_search_to_a_target_still_writes_every_vertex(rbfs):
    rbfs.run("--graph two.el --source 10 --target 30 --mode exact --distances d.graphml")
    distances = dict(nx.read_graphml("d.graphml").nodes(data="distance"))
    assert (distances["30"], distances["70"], distances["80"]) == (2, None, None)


def on_terminal(rbfs, line, status=0):
    ours, theirs = pty.openpty()
    with open(ours, "rb", buffering=0) as screen, open(theirs, "wb"):
        rbfs.run(line, status, stdout=theirs)
        os.write(theirs, b"END")
        shown = b""
        while not shown.endswith(b"END"):
            shown += screen.read(4096)
    return shown[:-3].decode()


@pytest.mark.one_thread
@pytest.mark.parametrize("command", ["--distances -", "convert -o -", "convert -o - --to tsv",
                                     "compare --queues ms --runs 1 --csv -"])
def test_control_characters_are_escaped_only_on_a_terminal(rbfs, command):
    Path("a.csv").write_text("source,target\né\x1b[2J\x9b,b\n", encoding="utf-8")
    shown = on_terminal(rbfs, command + " --graph a.csv")
    assert "é\\x1b[2J\\xc2\\x9b" in shown and "\x1b" not in shown
    assert "é\x1b[2J\x9b" in rbfs.run(command + " --graph a.csv").stdout


@pytest.mark.one_thread
def test_a_terminal_gets_no_binary_format(rbfs):
    assert on_terminal(rbfs, "convert --graph two.el -o - --to csr", 2) == ""
