"""Which columns are the ends and the weight, in files and in frames."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import submax


def edges_of(graph):
    tails, heads = (graph.labels.take(ends) for ends in (graph.rows.owners(), graph.rows.columns))
    return dict(zip(zip(tails, heads, strict=True), graph.rows.values().tolist(), strict=True))


@pytest.mark.parametrize(
    ("name", "flags", "chosen", "value", "nodes", "said"),
    [
        ("exponent.gml", "", [2, 3], 0.5, 4, ""),
        ("node_default.gexf", "", ["a", "b"], 1, 2, ""),
        ("net.sif", "", ["a"], 3, 6, ""),
        ("interactions.tab.txt", "", [11], 3, 5, "Interactor A and Interactor B"),
        ("routes.dat", "--columns 3,5", ["AAA"], 3, 5, ""),
        ("scores.tsv", "", ["d"], 1.0, 5, "combined_score"),
        ("scores.tsv", "--columns node1_id,node2_id", [14], 1.0, 5, "combined_score"),
        ("scores.tsv", "--columns node1,node2 --unweighted", ["a"], 3, 5, ""),
        ("length.graphml", "", ["a"], 3, 5, "--weight-column length"),
        ("length.graphml", "--weight-column length", ["d"], 10, 5, ""),
        ("weighted.lgl", "", ["d"], 10, 5, ""),
        ("net.adjlist", "", ["a"], 3, 5, ""),
        ("tuples.edgelist", "", ["(0, 1)", "(1, 1)"], 3, 6, ""),
    ],
)
def test_cases(root, solve, write, name, flags, chosen, value, nodes, said):
    path = root / "tests/cases/graphs" / name
    for each in path, write(path.read_bytes()):
        result = solve("--objective maxcut -k 1", flags, each)
        assert result["selected"][0] in chosen
        assert (result["value"], result["input"]["nodes"]) == (pytest.approx(value), nodes)
        assert said in str(result)


def test_ends_in_doubt_name_the_flag(root):
    assert "--columns" in submax.read_graph(root / "tests/cases/graphs/routes.dat").report.notices[0]


TABLES = [
    ("weight,source,target\n5,a,b\n2,b,c\n", (5, 2)),
    ("target,source,count\nb,a,5\nc,b,2\n", (5, 2)),
    ("protein1,protein2,fusion,combined_score\na,b,0,5\nb,c,1,2\n", (5, 2)),
    ("gene_a,gene_b\na,b\nb,c\n", (1, 1)),
    ("Interaction ID,Symbol A,Symbol B,Pubmed ID\n7,a,b,99\n9,b,c,98\n", (1, 1)),
    ("trip,start_time,end_time,start_station,end_station\n7,10:01,10:20,a,b\n9,11:00,11:30,b,c\n", (1, 1)),
    ("head,relation,tail\na,likes,b\nb,likes,c\n", (1, 1)),
    ("subject,predicate,object\na,likes,b\nb,knows,c\n", (1, 1)),
    ("source,target,edge_id,year,distance\na,b,7,1999,5\nb,c,8,2001,2\n", (5, 2)),
    ("user,name,start,end\na,b,2020-01-01,2020-02-01\nb,c,2020-01-05,2020-03-01\n", (1, 1)),
]


@pytest.mark.parametrize(("text", "weights"), TABLES)
def test_files_and_frames_agree(write, tmp_path, text, weights):
    path = write(text)
    frame = pd.read_csv(path, dtype_backend="numpy_nullable")
    frame.to_parquet(tmp_path / "edges.parquet")
    graphs = [submax.read_graph(each, directed=True) for each in (path, tmp_path / "edges.parquet")]
    for data in *graphs, frame, pl.from_pandas(frame), pa.Table.from_pandas(frame):
        cut = submax.MaxCut(data, directed=True)
        assert (cut.n, cut(["a"]), cut(["b"]), cut(["c"])) == (3, *weights, 0)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("# weight source target\n5 1 2\n2 2 3\n", {}, {(1, 2): 5, (2, 3): 2}),
        ("#Row ID,Gene A,Gene B,\n7,1,2,\n9,2,3,\n", {}, {(1, 2): 1, (2, 3): 1}),
        ("# my small graph\n1 2 5\n2 3 2\n", {}, {(1, 2): 5, (2, 3): 2}),
        ("# u v time\n1 2 5\n2 3 2\n", {}, {(1, 2): 1, (2, 3): 1}),
        ("# target source\n1 2\n2 3\n", {}, {(2, 1): 1, (3, 2): 1}),
        ("BRCA1 BRCA2\nTP53 MDM2\n", {}, {("BRCA1", "BRCA2"): 1, ("TP53", "MDM2"): 1}),
        ("gene1 gene2\ngene3 gene7\n", {}, {("gene1", "gene2"): 1, ("gene3", "gene7"): 1}),
        ("a\tlikes\tb\nb\tknows\tc\n", {}, {("a", "b"): 1, ("b", "c"): 1}),
        ("1,apple,2\n2,apple,1\n", {}, {("1", "apple"): 2, ("2", "apple"): 1}),
        ("70 1 2\n90 2 3\n", {"columns": "3,2"}, {(2, 1): 1, (3, 2): 1}),
        ("70 1 2\n90 2 3\n", {"columns": "2-3", "weight_column": 1}, {(1, 2): 70, (2, 3): 90}),
        ("1 2 {'length': 4}\n2 3 {'length': 6}\n", {"weight_column": "length"}, {(1, 2): 4, (2, 3): 6}),
    ],
)
def test_layouts(write, text, options, expected):
    assert edges_of(submax.read_graph(write(text), directed=True, **options)) == expected


@pytest.mark.parametrize("columns", ["1", "1,1", "1,2,3", "1-3"])
def test_columns_are_two(write, columns):
    with pytest.raises(submax.UsageError, match="two ends"):
        submax.read_graph(write("1 2 3\n"), columns=columns)


@pytest.mark.parametrize("spell", [int, float, "n{}".format, lambda node: node + 2**60])
@pytest.mark.parametrize("seed", range(3))
def test_every_frame_gives_the_cut(spell, seed):
    random = np.random.default_rng(seed)
    graph = nx.relabel_nodes(nx.gnm_random_graph(30, 300, seed), spell)
    nx.set_edge_attributes(graph, {edge: random.random() for edge in graph.edges}, "weight")
    frame = nx.to_pandas_edgelist(graph)[["weight", "target", "source"]]
    categories = frame.astype({"source": "category", "target": "category"})
    chosen = list(graph)[::3]
    for each in frame, categories:
        for data in each, pl.from_pandas(each), pa.Table.from_pandas(each):
            assert submax.MaxCut(data)(chosen) == pytest.approx(nx.cut_size(graph, chosen, weight="weight"))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_frames_with_gaps_matrices_and_directions(make):
    for ends in [1, None], ["a", None]:
        with pytest.raises(submax.InputError, match="lacks an end"):
            submax.MaxCut(make({"source": ends, "target": ends[:1] * 2}))
    with pytest.raises(submax.InputError, match="from 2 to 3 has the weight -1"):
        submax.MaxCut(make({"source": [1, 2], "target": [2, 3], "weight": [1, -1]}))
    assert submax.MaxCut(make({"name": ["a", "b"], "b": [4, 0], "a": [0, 4]}))(["a"]) == 4
    mixed = submax.MaxCut(make({"Source": [1, 2], "Target": [2, 3], "Type": ["Directed", "Undirected"]}))
    assert [mixed([node]) for node in (1, 2, 3)] == [1, 1, 1]


def test_tuples_in_a_frame_are_nodes():
    assert submax.MaxCut(nx.to_pandas_edgelist(nx.grid_2d_graph(2, 3)))([(0, 1)]) == 3


def test_what_networkx_graphs_lose_is_said():
    cut = submax.MaxCut(nx.MultiGraph([(1, 2), (1, 2), (2, 3)]))
    assert cut([1]) == 1
    assert "1 parallel edges" in cut.report.notices[0]
    assert not submax.MaxCut(nx.MultiGraph([(1, 2), (2, 3)])).report.notices
    assert "'length'" in submax.MaxCut(nx.Graph([(1, 2, {"length": 4})])).report.notices[0]
