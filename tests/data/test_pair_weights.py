"""--weights as a column beside pairs or edges."""

import io

import pandas as pd
import pytest

import submax

PAIRS = "item,element,people\na,x,1\na,y,2\nb,z,10\nb,x,1\nc,y,\n"
EDGES = "source,target,people\n1,2,5\n1,3,7\n4,3,7\n"


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_pairs_weigh_their_elements(solve, tmp_path, suffix):
    frame = pd.read_csv(io.StringIO(PAIRS))
    getattr(frame, f"to_{suffix}")(tmp_path / f"pairs.{suffix}", index=False)
    found = solve("--objective max-cover -k 1 --weights people", tmp_path / f"pairs.{suffix}")
    assert (found["selected"], found["value"], found["notices"]) == (["b"], 11, [])
    assert submax.MaxCover(frame, weights="people")(["a", "c"]) == 3


def test_edges_weigh_their_second_ends(solve, write):
    found = solve("--objective max-cover --directed -k 1 --weights people", write(EDGES, "edges.csv"))
    assert (found["selected"], found["value"]) == ([1], 12)
    assert "2 others are never there, and count 0" in found["notices"][-1]
    frame = pd.read_csv(io.StringIO(EDGES))
    assert submax.Influence(frame, probability=1, weights="people")([4]) == 7


def test_two_weights_for_one_element_are_refused(cli, write):
    pairs = write(PAIRS + "c,z,11\n", "pairs.csv")
    refused = cli("solve --objective max-cover -k 1 --weights people", pairs, status=1)
    assert "gives 'z', of column element, the weights 10 and 11" in refused.stderr
