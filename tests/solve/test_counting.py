"""`--no-lazy`, `--trace` and a share for k."""

from itertools import pairwise

import networkx
import pytest

import submax

CUT = submax.MaxCut(networkx.barabasi_albert_graph(120, 3, seed=1))
COVER = submax.MaxCover(networkx.barabasi_albert_graph(120, 3, seed=1))


@pytest.mark.parametrize(
    ("objective", "name"),
    [(CUT, "atg"), (CUT, "ast"), (COVER, "threshold-greedy"), (COVER, "sieve-streaming")],
)
def test_without_laziness_the_same_set_takes_more_queries(objective, name):
    lazy, eager = (submax.maximize(objective, 12, name, lazy=each, bound=False) for each in (True, False))
    assert eager.selected == lazy.selected
    assert eager.queries > lazy.queries


def test_the_trace_of_greedy_has_a_step_for_each_item():
    result = submax.maximize(COVER, 4, "greedy", trace=True)
    steps = [each for each in result.trace if each["value"]]
    assert [each["value"] for each in steps] == [COVER(result.selected[:size]) for size in (1, 2, 3, 4)]
    assert [(each["round"], each["queries"]) for each in steps] == [(1, 120), (2, 239), (3, 357), (4, 474)]


@pytest.mark.parametrize("name", ["auto", "atg", "ast", "pig", "pitg", "random"])
def test_a_trace_rises_to_the_answer_and_changes_nothing(name):
    plain, traced = (submax.maximize(CUT, 12, name, trace=each) for each in (False, True))
    assert plain.trace is None
    assert (traced.selected, traced.queries, traced.rounds) == (plain.selected, plain.queries, plain.rounds)
    assert traced.trace[-1]["value"] == traced.value
    assert traced.trace[-1]["round"] <= traced.rounds
    for before, after in pairwise(traced.trace):
        assert before["value"] < after["value"]
        assert all(before[key] <= after[key] for key in ("round", "queries", "seconds"))


@pytest.mark.parametrize(("share", "k"), [("10%", 12), ("0.01%", 1), ("2.2%", 3), ("100%", 120)])
def test_k_as_a_share_is_rounded_and_at_least_one(share, k):
    assert submax.maximize(COVER, share, "random").k == k


@pytest.mark.parametrize("share", ["-1%", "101%", "ten%", "nan%"])
def test_a_share_that_is_none(share):
    with pytest.raises(submax.UsageError):
        submax.maximize(COVER, share)
