"""Making a hypergraph from edges, a graph, a matrix or a file."""

import copy
import json
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import rcore_exact as rc
from rcore_exact.subjects.given import files

MATRIX = [[1, 1, 0, 1], [0, 1, 1, 0], [0, 0, 0, 0]]


def test_edges_may_repeat_and_differ_in_size():
    graph = rc.Hypergraph([[1, "a"], {1}, (1, "a", (2, 3), 1), iter("ab")], vertices=[0, 1, "a", "b", (2, 3)])
    assert graph.edges == ((1, "a"), (1,), (1, "a", (2, 3)), ("a", "b")) and graph.vertices[0] == 0
    assert rc.connectivity(graph).polynomial() == 0 and rc.connectivity(graph, [1, "b"]).counts() == [0, 0, 2, 3, 1]


def test_a_multigraph_keeps_its_parallel_edges_and_isolated_vertices():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 1)])
    graph.add_node("alone")
    assert rc.Hypergraph(graph) == rc.Hypergraph([(0, 1), (0, 1), (1,)], [0, 1, "alone"])


@pytest.mark.parametrize(
    "form", [list, np.array, lambda m: np.array(m, dtype=bool), sparse.csr_array, sparse.coo_matrix]
)
def test_a_parity_check_matrix_has_an_edge_for_each_column(form):
    assert rc.Hypergraph.from_parity_check(form(MATRIX)) == rc.Hypergraph([(0,), (0, 1), (1,), (0,)], 3)


def test_it_is_immutable_and_pickles():
    edges = [[0, 1], [1, 2]]
    graph = rc.Hypergraph(edges, name="a/b\n*/" + "c" * 50)
    edges[0].append(5)
    assert graph.edges == ((0, 1), (1, 2)) and repr(graph) == "Hypergraph(a_b_cccccccccccccccc: 3 vertices, 2 edges)"
    assert {graph} == {pickle.loads(pickle.dumps(graph))} == {copy.deepcopy(graph)}
    with pytest.raises(AttributeError, match="cannot be changed"):
        graph.edges = ()
    assert repr(rc.Hypergraph([(0, 1), (1, 2)])) != repr(rc.Hypergraph([(0, 1), (0, 2)]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rc.Hypergraph(nx.DiGraph([(0, 1)])), "directed.*to_undirected"),
        (lambda: rc.core(nx.MultiDiGraph([(0, 1)])), "directed"),
        (lambda: rc.Hypergraph(nx.MultiGraph([(0, 1)]).edges), "graph itself"),
        (lambda: rc.Hypergraph([(0, 1), ()]), "one or more hashable"),
        (lambda: rc.Hypergraph([(0, [1])]), "one or more hashable"),
        (lambda: rc.Hypergraph(["ab"]), "tuple or list"),
        (lambda: rc.Hypergraph({0: [1]}), "edges or neighbours"),
        (lambda: rc.Hypergraph("links.txt"), "Hypergraph.read"),
        (lambda: rc.Hypergraph(MATRIX[:2]), "from_parity_check"),
        (lambda: rc.Hypergraph(sparse.csr_array(MATRIX)), "from_parity_check"),
        (lambda: rc.Hypergraph([(1, 0, 1), (0, 1, 1)]), "from_parity_check"),
        (lambda: rc.Hypergraph(np.array([[0, 2, 2], [2, 0, 0], [2, 0, 0.0]])), "from_parity_check"),
        (lambda: rc.Hypergraph(nx.path_graph(3).edges(data="weight")), "graph itself"),
        (lambda: rc.Hypergraph([(1, 2, 0.5), (2, 3, 1.0)]), "end with weights"),
        (lambda: rc.Hypergraph([{"source": 1, "target": 2}]), "tuple or list"),
        (lambda: rc.Hypergraph(np.array([[1, 2, np.nan], [1, 3, 4]])), "NaN"),
        (lambda: rc.Hypergraph([(0, 5)], 3), "lacks 5"),
        (lambda: rc.Hypergraph.from_parity_check([[1, 2]]), "only 0 and 1"),
        (lambda: rc.Hypergraph.from_parity_check([[1, 1], [1]]), "two dimensions"),
        (lambda: rc.Hypergraph.from_parity_check([[1, 0]]), "column 1 has no 1"),
        (lambda: rc.connectivity(rc.Hypergraph([("1", "2")]), [1, 2]), "its vertices are text, as in '1'"),
        (lambda: rc.connectivity(rc.Hypergraph([(1, 2)]), [[1]]), "is no vertex"),
        (lambda: rc.core(rc.Hypergraph([(1, 2)]), 2, 2), r"takes \(graph, r\)"),
        (lambda: rc.core([(1, 2)]), r"rc.Hypergraph\(edges\)"),
        (lambda: rc.event(3, rc.Hypergraph([(1, 2)])), "predicate must be"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="links.txt", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return rc.Hypergraph.read(tmp_path / name, **options)

    return from_text


TRIANGLE = (("1", "2"), ("2", "007"), ("007", "1"))


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 007\n007 1",
        "\ufeff# a comment\r\n1,2\r\n\r\n2, 007,\r\n% another\r\n007 ,1\r\n,,\r\n",
        "sep=;\rA title\r\rsource;target\r1;2\r2;007\r007;1\r",
        '"1"\t"2"\n2\t007  # slow\n007\t1\n',
        "  1    2\n2\t007\n007 1\n",
        "```text\n1 2\n2 007\n007 1\n```",
        '"from" "to" "weight"\n"1" "1" "2" 5\n"2" "2" "007" 5\n"3" "007" "1" 5',
        ",0,1\n0,1,2\n1,2,007\n2,007,1",
        ",u,v,weight\n0,1,2,4\n1,2,007,4\n2,007,1,4",
        "source,target,start,end\n1,2,2001,2005\n2,007,2001,2003\n007,1,1999,2005",
        "1 2 #main\n2 007 // spare link\n007 1 % old",
        "1 2 0.5\n2 007 0.2 backup\n007 1 0.3",
        "left right\n1 2\n2 007\n007 1",
        "1 2 {}\n2 007 {'weight': 3, 'x': 1}\n007 1 {}",
        "1 2 0.5\n2 007 1e-3\n007 1 2",
        "1;2;0,5\n2;007;1,5\n007;1;2",
        "a,b,weight\n1,2,1\n2,007,2\n007,1,1",
        "Id,Source,Target,Type,Weight\n0,1,2,Undirected,1\n1,2,007,Undirected,1\n2,007,1,Undirected,1",
        ",source,target\n0,1,2\n1,2,007\n2,007,1",
    ],
)
def test_an_edge_list_as_people_save_it(text, read):
    graph = read(text)
    assert (graph.edges, graph.vertices, graph.name) == (TRIANGLE, ("1", "2", "007"), "links")


def test_names_keep_their_spaces_and_accents(read):
    graph = read('New York,"Washington, DC"\nZu\u0308rich,New York\nNuuk\n', encoding="utf-16")
    assert graph.vertices == ("New York", "Washington, DC", "Zürich", "Nuuk") and len(graph.edges) == 2


def test_lines_of_different_lengths_are_edges_of_different_sizes(read):
    assert read("1 2 3\n3 4\n1 4 5 6\n6 6\n").edges == (("1", "2", "3"), ("3", "4"), ("1", "4", "5", "6"), ("6",))
    assert read("a b c\nc d a\n").edges == (("a", "b", "c"), ("c", "d", "a"))


@pytest.mark.parametrize(
    ("text", "flag", "one_way", "another"),
    [
        ("1 2 3\n2 3 1\n", "third_column", ("weight", 2, 2), ("vertex", 2, 3)),
        ("a,b,red\nb,c,blue\n", "third_column", ("weight", 2, 2), ("vertex", 2, 3)),
        ("here there\na b\nb c\n", "header", (True, 2, 2), (False, 3, 2)),
        ("4\n2\na b\nb c\n", "header", (True, 2, 2), (False, 2, 2)),
        ("5 2\n1 2\n2 3\n", "header", (True, 2, 2), (False, 3, 2)),
        ("3 2\n1 2\n2 3\n", "header", (True, 2, 2), (False, 3, 2)),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(text, flag, one_way, another, read):
    with pytest.raises(
        rc.InputError, match=f"line 1, .* could be a .*; give {flag}={one_way[0]!r} or".replace("'", ".")
    ):
        read(text)
    for answer, edges, size in (one_way, another):
        assert list(map(len, read(text, **{flag: answer}).edges)) == [size] * edges


ALIST = "4 3\n2 3\n1 2 1 1\n3 2 0\n1 0\n1 2\n2 0\n1 0\n1 2 4\n2 3 0\n0 0 0\n"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (ALIST, "96.3.963"),
        (ALIST.replace("\n", " "), "code.alist"),
        ("A code\n" + ALIST.replace("1 2 1 1", "1 2\n1 1"), "code.txt"),
    ],
)
def test_an_alist(text, name, read):
    graph = read(text, name)
    assert (graph.edges, graph.vertices) == ((("1",), ("1", "2"), ("2",), ("1",)), ("1", "2", "3"))


def test_hif(read):
    incidences = [{"edge": "e", "node": 1}, {"edge": 0, "node": "b", "weight": 2}, {"edge": "e", "node": "b"}]
    graph = read(json.dumps({"network-type": "undirected", "nodes": [{"node": "alone"}], "incidences": incidences}))
    assert (graph.edges, graph.vertices) == ((("1", "b"), ("b",)), ("alone", "1", "b"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lists no edge"),
        ("source,target\n", "lists no edge"),
        ("a,b\nb,c\nc a\n", "line 3, .* another separator"),
        ("1 2\n2 1\n2 3\n3 2\n", "both directions"),
        ("\x1f\x8b\x00\x01abc", "not Unicode text"),
        ("a -- b\nb -- c\n", "'--' seems to be no vertex"),
        ("1: 2 3\n2: 3\n3: 1 2 4\n", "'1:' seems to be no vertex"),
        ("1,2.0\n2,3.0\n3,1.0\n1,3.0\n", "2 and 2.0 would be different"),
        ("a-b\nb-c\n", "between an edge's vertices"),
        ('a,b\nb,"c\nd"\n', "line 2 .* not closed"),
        ("Links\na b\nb c\n", "could be a header"),
        ("c a graph\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("a pp b\nb pp c\n", "third column"),
        ("(1, 2)\n(2, 3)\n", "seems to be no vertex"),
        ("0 1 3\n1 2\n2 3\n3\n", "list of neighbours"),
        ("1 0 1\n0 1 1\n", "from_parity_check"),
        ("edge,node\n1,1\n1,2\n", "pair an edge with one vertex"),
        ("#a,b\nb,#a\nb,c\n", "'#a' seems to be no vertex"),
        ("<graphml>", "read it with networkx"),
        (ALIST[:-14], "cut short"),
        (ALIST.replace("2 3 0", "2 4 0"), "the same matrix"),
        ('{"network-type": "directed", "incidences": []}', "is directed"),
        ('{"nodes": [], "links": []}', 'needs a list "incidences"'),
        ('{"incidences": [], "edges": [{"edge": 1}]}', "has no node"),
        ('{"incidences": [{"edge": 1, "node": 1}, {"edge": 1, "node": "1"}]}', "both a number and text"),
        ('{"incidences": [', "not valid"),
        ("1 2\n" * 300, "is over"),
    ],
)
def test_a_bad_file_is_refused(text, message, read, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_FILE", 1000)
    with pytest.raises(rc.InputError, match=f"links.txt: .*{message}"):
        read(text)
