import networkx as nx
import numpy as np
import pandas as pd
import pytest

import submax

GRAPH = nx.les_miserables_graph()
CHOSEN = ["Valjean", "Marius"]
EDGES = nx.to_pandas_edgelist(GRAPH)


@pytest.mark.parametrize(
    "frame",
    [
        nx.to_pandas_adjacency(GRAPH),
        nx.to_pandas_adjacency(GRAPH).sort_index(),
        EDGES,
        EDGES[["weight", "target", "source"]],
        EDGES.set_axis(["a", "b", "c"], axis=1),
    ],
)
def test_a_graph_in_a_frame_keeps_its_names(frame):
    assert submax.MaxCut(frame)(CHOSEN) == nx.cut_size(GRAPH, CHOSEN, weight="weight")


def test_three_edges_are_no_matrix_and_text_ids_stay_text():
    edges = pd.DataFrame({"source": ["007", "007", "7"], "target": ["7", "x", "x"], "weight": [5, 1, 2]})
    assert submax.MaxCut(edges)(["007"]) == 6
    assert submax.MaxCover(edges)(["007"]) == 2


def test_cells_that_are_lists():
    assert submax.MaxCover(pd.Series({"a": [1, 2], "b": [2, 3, 4]}))(["a", "b"]) == 4
    assert submax.FeatureBased(pd.DataFrame({"e": [[4, 9], [1, 1]], "x": [16, 0]}))([0]) == 2 + 3 + 4


@pytest.mark.parametrize(
    "mask", [[True, False, True], np.array([True, False, True]), pd.Series([True, False])]
)
def test_a_mask_is_not_the_ids_0_and_1(mask):
    with pytest.raises(submax.InputError, match="not True and False"):
        submax.maximize(submax.FeatureBased(np.eye(3)), 1, exclude=mask)


def test_a_column_of_ids_gets_a_notice():
    objective = submax.FeatureBased(pd.DataFrame({"user_id": [1, 2], "grid": [1, 2]}))
    assert objective([1]) == pytest.approx(2**0.5)
    assert ["left out: 'user_id'." in notice for notice in objective.report.notices] == [True]


def test_no_choice_is_optimal():
    result = submax.maximize(submax.FacilityLocation(np.eye(3)), 0)
    assert (result.value, result.upper_bound, result.certified_ratio) == (0, 0, 1)


@pytest.mark.parametrize("extra", [{"weight": [5, 2], "year": [1999, 2001]}, {"amount": [5, 2]}])
def test_a_frame_knows_the_headings_that_a_file_knows(extra):
    edges = pd.DataFrame({"ToNodeId": ["b", "c"], "FromNodeId": ["a", "b"], **extra})
    cut = submax.MaxCut(edges, directed=True)
    assert [cut([node]) for node in "abc"] == [5, 2, 0]


def test_source_and_target_overrule_looser_headings():
    edges = pd.DataFrame({"start": [1, 2], "end": [3, 4], "source": ["a", "a"], "target": ["b", "c"]})
    assert submax.MaxCut(edges)(["a"]) == 2


def test_loose_headings_do_not_turn_sets_into_a_graph():
    sets = submax.MaxCover(pd.DataFrame({"start": [1, 0, 1], "end": [1, 1, 0]}))
    assert (sets.n, sets([0])) == (3, 2)
