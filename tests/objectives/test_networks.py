import json
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import submax
from submax.cli.main import submax as program

# A ring that runs one way, with a length of 0, and a longer arc beside one of its own.
ARCS = [(1, 2, 4.0), (2, 3, 0.0), (3, 4, 1.5), (4, 1, 10.0), (1, 2, 9.0)]
FROM_EACH = {1: [0, 4, 4, 5.5], 2: [11.5, 0, 0, 1.5], 3: [11.5, 15.5, 0, 1.5], 4: [10, 14, 14, 0]}


def ring():
    graph = nx.MultiDiGraph()
    for tail, head, length in ARCS:
        graph.add_edge(tail, head, osmid=77, speed_kph=50.0, length=length, travel_time=length * 2)
    return graph


def edge_table():
    return pd.DataFrame(ARCS, columns=["u", "v", "length"]).assign(key=0, osmid=77, lanes=2)


def tntp(path, through=1):
    rows = "".join(f"\t{tail}\t{head}\t900\t{length}\t{2 * length}\t;\n" for tail, head, length in ARCS)
    heading = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;"
    path.write_text(f"<NUMBER OF NODES> 4\n<FIRST THRU NODE> {through}\n<END OF METADATA>\n{heading}\n{rows}")


WRITERS = {
    "roads.graphml": lambda path: nx.write_graphml(ring(), path),
    "roads.gexf": lambda path: nx.write_gexf(ring(), path),
    "roads.gml": lambda path: nx.write_gml(ring(), path),
    "roads.csv": lambda path: edge_table().to_csv(path, index=False),
    "roads.parquet": lambda path: edge_table().to_parquet(path),
    "roads.tntp": tntp,
}


def distances(data, memory=None):
    objective = submax.FacilityLocation(data, metric="shortest-path", memory=memory)
    return {each: objective.assign([each]).distances.tolist() for each in objective.labels.listed()}


def run(*words):
    return CliRunner().invoke(program, ["solve", "--objective", *map(str, words)], catch_exceptions=False)


@pytest.mark.parametrize("memory", [None, 0])
@pytest.mark.parametrize("make", [ring, edge_table])
def test_arcs_keep_their_direction_and_the_shortest_counts(make, memory):
    assert distances(make(), memory) == FROM_EACH


def test_a_stored_zero_of_a_sparse_matrix_is_an_arc():
    tails, heads, lengths = zip(*ARCS, strict=True)
    matrix = sparse.coo_array((lengths, (np.array(tails) - 1, np.array(heads) - 1)))
    assert list(distances(matrix).values()) == list(FROM_EACH.values())


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_its_lengths_and_is_refused_as_a_table(name, tmp_path):
    WRITERS[name](path := tmp_path / name)
    assert distances(submax.read_graph(path)) == FROM_EACH
    found = json.loads(run("facility-location", "-k", 1, "--metric", "shortest-path", "--json", path).stdout)
    assert (found["selected"], found["loss"]) == ([2], 13)
    assert "--metric shortest-path" in " ".join(run("facility-location", "-k", 1, path).stderr.split())


@pytest.mark.parametrize("memory", [None, 0])
def test_no_route_passes_through_a_zone(tmp_path, memory):
    tntp(path := tmp_path / "roads.tntp", through=2)
    found = distances(submax.read_graph(path, weight_column="free_flow_time"), memory)
    assert found[1] == [0, 8, 8, 11]
    assert found[4] == [20, np.inf, np.inf, 0]


def test_streets_that_are_listed_once_run_both_ways_unless_many_are_listed_twice():
    once = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "km": [1, 2]})
    assert distances(once)["c"] == [3, 2, 0]
    twice = pd.concat([once, pd.DataFrame({"from": ["b"], "to": ["a"], "km": [5]})])
    assert distances(twice)["b"] == [5, 0, 2]
    assert distances(twice)["c"] == [np.inf, np.inf, 0]


def test_an_edge_without_its_length_is_refused(tmp_path):
    graph = ring()
    graph.add_edge(2, 4)
    nx.write_graphml(graph, tmp_path / "roads.graphml")
    for data in graph, submax.read_graph(tmp_path / "roads.graphml"):
        with pytest.raises(submax.InputError, match="has no length"):
            distances(data)


def test_weights_candidates_and_given_name_nodes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "roads.csv": "from,to,length\na,b,1\nb,c,2\nc,d,4\nd,e,1\nx,y,1\n",
        "demand.csv": "node,trips\na,2\nc,1\ne,3\ny,5\n",
        "sites.txt": "c\nd\n",
        "have.txt": "a\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    flags = (
        "-k 1 --metric shortest-path --weights demand.csv --candidates sites.txt --given have.txt "
        "--json roads.csv"
    )
    found = json.loads(run("facility-location", *flags.split()).stdout)
    assert (found["selected"], found["loss"]) == (["d"], 3 + 3 * 1)
    assert "3 nodes have no weight" in str(found["notices"])
    assert "no route from any candidate, and are left out: 'y'" in str(found["notices"])
    assert json.loads(run("k-center", *flags.split()).stdout)["loss"] == 3
    assert json.loads(run("max-cover", "--radius", 1, *flags.split()).stdout)["value"] == 2 + 3


def grid(side):
    edges = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges)
    lengths = np.random.default_rng(side).uniform(1, 9, len(edges))
    matrix = sparse.csr_array((lengths, edges.T), (side * side,) * 2)
    return np.column_stack([edges, lengths]), dijkstra(matrix, directed=False)


@pytest.mark.parametrize("algorithm", ["auto", "lazy-greedy", "exact"])
def test_searches_bound_the_optimum_of_a_network_that_is_not_held(algorithm):
    edges, lengths = grid(7)
    best = min(lengths[list(each)].min(0).sum() for each in combinations(range(49), 3))
    found = submax.maximize(submax.FacilityLocation(edges, metric="shortest-path", memory=0), 3, algorithm)
    assert found.loss == pytest.approx(lengths[found.selected].min(0).sum())
    assert 0.9 * best <= found.loss_bound <= best * (1 + 1e-9)


def test_a_larger_network_is_solved_nearly_as_well_without_its_pairs(monkeypatch):
    edges, lengths = grid(45)
    held = submax.maximize(submax.FacilityLocation(edges, metric="shortest-path"), 12)
    centres = submax.maximize(submax.KCenter(edges, metric="shortest-path"), 12)
    monkeypatch.setattr("submax.similarity.paths.MOST_HELD_PAIRS", 0)
    found = submax.maximize(submax.FacilityLocation(edges, metric="shortest-path"), 12)
    assert found.loss_bound <= held.loss
    assert found.loss <= 1.02 * held.loss
    assert sum(found.served) == 45 * 45
    cover = submax.MaxCover(edges, radius=12, metric="shortest-path")
    assert cover([5, 900]) == np.count_nonzero(lengths[[5, 900]].min(0) <= 12)
    searched = submax.maximize(submax.KCenter(edges, metric="shortest-path"), 12)
    assert searched.loss == pytest.approx(lengths[searched.selected].min(0).max())
    assert searched.loss / 2.001 <= searched.loss_bound <= centres.loss


def test_a_loose_end_takes_no_depot_unless_it_has_a_weight():
    roads = nx.path_graph(41)
    roads.add_node(99)
    found = submax.maximize(submax.FacilityLocation(roads, metric="shortest-path"), 2)
    assert 99 not in found.selected
    assert "left out: 99" in str(found.notices)
    weighed = submax.FacilityLocation(roads, metric="shortest-path", weights=dict.fromkeys(roads, 1))
    assert sorted(submax.maximize(weighed, 2).selected) == [20, 99]


def test_edges_without_telling_names_get_a_notice_and_numbered_nodes_a_refusal(tmp_path):
    rows = "".join(f"{tail},{head}\n" for tail, head in nx.karate_club_graph().edges)
    (path := tmp_path / "edges.csv").write_text(rows)
    assert "If it is a list of edges" in run("k-center", "-k", 2, path).stderr
    path.write_text("node_1,node_2\n" + rows)
    assert run("k-center", "-k", 2, path).exit_code == 1
