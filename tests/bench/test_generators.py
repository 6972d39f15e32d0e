import networkx
import numpy as np
import pytest

import submax
from submax.bench.generators import MODELS, generate


def simple(edges):
    return edges[edges[:, 0] != edges[:, 1]]


@pytest.mark.parametrize("model", MODELS)
def test_seeded_and_whole_when_read_back(cli, write, model):
    text = cli(f"generate {model} -n 300 --seed 4").stdout
    assert text == cli(f"generate {model} -n 300 --seed 4").stdout
    assert text.splitlines()[1:] != cli(f"generate {model} -n 300 --seed 5").stdout.splitlines()[1:]
    graph = submax.read_graph(write(text))
    assert (graph.nodes, graph.edges) == (300, len(simple(generate(model, 300, 4))))
    assert not graph.report.notices


def test_isolated_nodes_survive(cli, write):
    graph = submax.read_graph(write(cli("generate er -n 40 -p 0").stdout))
    assert (graph.nodes, graph.edges) == (40, 0)


def test_edge_counts_follow_the_models():
    assert len(generate("er", 30, 0, probability=1)) == 30 * 29 / 2
    assert len(simple(generate("er", 20000, 0))) == pytest.approx(50000, abs=4 * 50000**0.5)
    assert networkx.is_tree(networkx.Graph(generate("ba", 200, 0).tolist()))
    assert np.bincount(generate("ws", 50, 0, degree=4, probability=0).ravel()).tolist() == [4] * 50
    cliques = networkx.Graph(generate("sbm", 200, 0, clusters=4, probability=1).tolist())
    sizes = [len(part) for part in networkx.connected_components(cliques)]
    assert len(sizes) == 4
    assert cliques.number_of_edges() == sum(size * (size - 1) // 2 for size in sizes)


@pytest.mark.parametrize(
    "arguments",
    ["er -n 0", "ba -p 0.1", "ws --degree 3", "er -p 2", "er -n 1000000 -p 0.5", "ab", "ba -n 3 -m 3"],
)
def test_bad_usage(cli, arguments):
    assert cli("generate", arguments, status=2).stdout == ""
