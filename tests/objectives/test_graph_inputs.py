import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import submax


def test_every_form_of_a_graph_gives_networkx_own_cut():
    graph = nx.karate_club_graph()
    matrix = nx.to_scipy_sparse_array(graph)
    forms = [
        graph,
        matrix,
        sparse.coo_matrix(matrix),
        matrix.toarray().astype(np.float32, order="F"),
        np.array(list(graph.edges(data="weight"))),
    ]
    for form in forms:
        assert submax.MaxCut(form)([0, 5, 33]) == nx.cut_size(graph, [0, 5, 33], weight="weight")


def test_ids_are_the_users_own():
    result = submax.maximize(submax.MaxCover(nx.les_miserables_graph()), 1)
    assert (result.selected, result.value) == (["Valjean"], 36)
    assert submax.maximize(submax.MaxCut(nx.grid_2d_graph(3, 3)), 1).selected == [(1, 1)]
    assert submax.maximize(submax.MaxCover({"few": set("ab"), "many": set("bcd")}), 1).selected == ["many"]


def test_direction_is_kept_unless_overruled():
    arcs = nx.DiGraph([(0, 1), (2, 0), (3, 0)])
    assert submax.MaxCut(arcs)([0]) == submax.MaxCover(arcs)([0]) == 1
    assert submax.MaxCut(arcs, directed=False)([0]) == submax.Traffic(arcs)([0]) == 3
    assert submax.MaxCut(np.triu(np.ones((4, 4))), directed=False)([3]) == 3


def test_the_callers_matrix_is_neither_changed_nor_shared():
    matrix = sparse.csr_array(([1.0, 2.0, 0.0, 3.0], [1, 1, 0, 0], [0, 3, 4]), shape=(2, 2))
    cut = submax.MaxCut(matrix)
    assert matrix.data.tolist() == [1, 2, 0, 3]
    matrix.data[:] = 9
    assert cut([0]) == 3


def test_random_instances_depend_on_the_instance_seed_alone():
    def value(graph, instance_seed):
        return submax.RevMax(graph, alpha="random", random_weights=(0, 1), instance_seed=instance_seed)(
            [0, 1]
        )

    graph = nx.petersen_graph()
    assert value(graph, 1) == pytest.approx(value(nx.Graph(list(graph.edges)[::-1]), 1))
    assert value(graph, 1) != value(graph, 2)
    cut = submax.MaxCut(graph, random_weights=(1, 2))
    assert 3 < cut([0]) < 6
    assert cut([0]) == pytest.approx(cut(range(1, 10)))


@pytest.mark.parametrize(
    "graph",
    [
        np.array([[0, -1], [-1, 0]]),
        np.array([[0, np.nan], [1, 0]]),
        sparse.csr_array(np.array([[0, np.inf], [1, 0]])),
        np.ones((4, 5)),
        np.array([[0.5, 1]] * 3),
        nx.Graph([(0, 1, {"weight": "heavy"})]),
        "graph.txt",
        None,
    ],
)
def test_bad_graphs_are_refused(graph):
    with pytest.raises(submax.InputError):
        submax.MaxCut(graph)
