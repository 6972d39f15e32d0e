"""One graph in every format."""

import bz2
import gzip
import io
import lzma
import zipfile

import networkx
import numpy as np
import pandas
import pytest
import scipy.io
from scipy import sparse

import submax
from submax.support.arrays import as_items

EDGES = [(1, 2, 3), (1, 3, 1), (2, 3, 2), (3, 5, 7), (2, 5, 4)]  # and node 4, alone


def sample(kind=networkx.Graph):
    graph = kind()
    graph.add_nodes_from(range(1, 6))
    graph.add_weighted_edges_from(EDGES)
    return graph


def arcs_of(graph):
    ids = graph.labels.take(as_items(range(graph.nodes)))
    rows = graph.rows
    return {(ids[a], ids[b]): w for a, b, w in zip(rows.owners(), rows.columns, rows.values(), strict=True)}


def saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


def lines(form, edges=EDGES):
    return "".join(form.format(*edge) + "\n" for edge in edges)


def forms(kind):
    graph = sample(kind)
    frame, directed = networkx.to_pandas_adjacency(graph), graph.is_directed()
    texts = {
        "mtx": saved(lambda out: scipy.io.mmwrite(out, sparse.coo_array(frame.to_numpy()))),
        "mtx array": saved(lambda out: scipy.io.mmwrite(out, frame.to_numpy())),
        "pajek": saved(lambda out: networkx.write_pajek(graph, out)),
        "gml": saved(lambda out: networkx.write_gml(graph, out)),
        "graphml": saved(lambda out: networkx.write_graphml(graph, out)),
        "gexf": saved(lambda out: networkx.write_gexf(graph, out)),
        "adjacency": frame.to_csv(),
        "adjacency shuffled": frame[[3, 1, 2, 5, 4]].to_csv(sep=";", decimal=","),
        "adjacency from R": frame.rename(index=str, columns=str).to_csv(quoting=2, index_label=False),
        "adjacency xlsx": saved(frame.to_excel),
        "edgelist konect": f"% {'asym' if directed else 'sym'} posweighted\n% 5 5 5\n"
        + lines("{} {} {} 1234567890"),
        "edgelist gephi": "Source,Target,Type,Id,Label,Weight\n"
        + lines("{},{}," + ("Directed" if directed else "Undirected") + ",9,,{}", [*EDGES, (4, 4, 1)]),
        "dimacs": "c a remark\np sp 5 5\n" + lines("a {} {} {}")
        if directed
        else "p edge 5 5\nn 1 8\n" + lines("e {} {} {}"),
    }
    if directed:
        texts["tntp"] = "<NUMBER OF NODES> 5\n<END OF METADATA>\n\n~\tTail\tHead\tVolume\tCost\t;\n" + lines(
            "\t{}\t{}\t{}\t0.5\t;"
        )
    else:
        texts["gset"] = "5 5\n" + lines("{} {} {}")
        texts["metis"] = "% a remark\n5 5 1\n2 3 3 1\n1 3 3 2 5 4\n1 1 2 2 5 7\n\n3 7 2 4\n"
        texts["metis node weights"] = (
            "5 5 011 2\n9 9 2 3 3 1\n9 9 1 3 3 2 5 4\n9 9 1 1 2 2 5 7\n9 9\n9 9 3 7 2 4\n"
        )
        graph.add_edge(4, 4)
        texts["edgelist networkx"] = saved(lambda out: networkx.write_edgelist(graph, out))
        texts["edgelist xlsx"] = saved(
            pandas.DataFrame([*EDGES, (4, 4, 1)], columns=["from", "to", "weight"]).to_excel
        )
    return [pytest.param(name, directed, text, id=f"{name} {directed}") for name, text in texts.items()]


@pytest.mark.parametrize(("name", "directed", "content"), forms(networkx.Graph) + forms(networkx.DiGraph))
def test_is_told_by_its_content(write, name, directed, content):
    content = content.encode() if isinstance(content, str) else content
    expected = {(a, b): w for a, b, w in EDGES} | ({} if directed else {(b, a): w for a, b, w in EDGES})
    twins = [content]
    if "xlsx" not in name:
        twins += [content.decode().replace("\n", "\r\n").encode("utf-16"), content.replace(b"\n", b"\r")]
    for twin in twins:
        for told in None, name.split()[0]:
            graph = submax.read_graph(write(twin), input_format=told)
            assert (arcs_of(graph), graph.nodes, graph.directed) == (expected, 5, directed)
            assert graph.report.facts["format"] == name.split()[0]
    assert set(arcs_of(submax.read_graph(write(content), unweighted=True, directed=False)).values()) == {1}


def zipped(content):
    def save(stream):
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr("folder/graph.txt", content)

    return saved(save)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed(write, pack):
    packed = pack(b"p edge 3 1\ne 1 2\n")
    assert submax.read_graph(write(packed)).nodes == 3
    with pytest.raises(submax.InputError, match="damaged"):
        submax.read_graph(write(packed[:-9]))


def test_numpy_and_scipy_files(write):
    matrix = networkx.to_scipy_sparse_array(sample())
    for save in (lambda out: sparse.save_npz(out, matrix)), (lambda out: np.save(out, matrix.toarray())):
        assert submax.MaxCut(submax.read_graph(write(saved(save))))([2]) == 1 + 2 + 7


def test_both_kinds_of_edge_and_default_weights(write):
    graphml = """<graphml><key id="d" for="edge" attr.name="weight"><default>2</default></key>
    <graph edgedefault="undirected"><edge source="a" target="b"/>
    <edge source="b" target="c" directed="true"><data key="d"> 5 </data></edge></graph></graphml>"""
    pajek = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2 2 c Blue\n*Arcs\n2 3 5\n'
    for content in graphml, pajek:
        assert arcs_of(submax.read_graph(write(content))) == {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): 5}


def test_two_kinds_of_node_stay_apart(write):
    graph = submax.read_graph(write("% bip unweighted\n1 1\n1 2\n2 1\n"))
    assert (graph.nodes, graph.edges) == (4, 3)


def test_a_first_line_that_may_be_counts_or_an_edge(write):
    counted = submax.read_graph(write("9 3\n1 2\n2 3\n3 4\n"))
    assert (counted.nodes, counted.edges) == (9, 3)
    triangle = submax.read_graph(write("3 2\n1 2\n1 3\n"))
    assert (triangle.nodes, triangle.edges) == (3, 3)
    assert "--no-header" in counted.report.notices[0]
    assert "--input-format gset" in triangle.report.notices[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5 4\n1 2 1\n2 3 1\n3 4 1\n", "line 1: .* 3 edges follow, not 4"),
        ("3 2\n1 2 1\n2 4 1\n", "line 3: '4' is not a number from 1 to 3"),
        ("3 2\n1 2 1\n2 3 -1\n", "line 3: .*not submodular"),
        ("99999999999 2\n1 2 1\n2 3 1\n", "line 1: .*limit"),
        ("p edge 99999999999 1\ne 1 2\n", "line 1: .*limit"),
        ("*Vertices 99999999999\n", "line 1: .*limit"),
        ("%%MatrixMarket matrix coordinate real general\n9999999999 9999999999 0\n", "line 2: .*limit"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n", "line 2: 2 entries are declared"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 nan\n", "line 3: .*not a finite"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 4 1\n1 2\n", "square"),
        ('<?xml version="1.0"?>\n<!DOCTYPE g [<!ENTITY a "b">]>\n<graphml/>', "line 2: XML entities"),
        ("<gexf><graph>\n<edges></graph></gexf>", "line 2: this is not valid XML"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "not valid GML"),
        ("<html><body>Not found</body></html>", "HTML"),
        (",a,b,c\na,0,1,0\nb,1,0,-1\nc,0,1,0\n", "line 3: the weight is -1"),
        ("1 2 3 4 5 6 7 8 9 10\n" * 3, "too wide for edges"),
    ],
)
def test_refusals(write, content, message):
    with pytest.raises(submax.InputError, match=message):
        submax.read_graph(write(content))
