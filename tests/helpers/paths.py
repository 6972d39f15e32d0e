"""Makes tiny inputs take the ways through the code that are meant for huge ones.

The thresholds that choose those ways are lowered here alone, so that no test needs to know where they are.
"""

import numpy as np

from submax.facility.tuning import BOUND, GRAPH, SEARCH, START
from submax.similarity.search import screening
from submax.similarity.size import SMALL_TABLE
from tuning import tune


def small(monkeypatch):
    """What a tiny input takes by itself."""


def capped(monkeypatch):
    """No table is tiny, so swaps and the bound work on the pairs below some caps."""
    tune(monkeypatch, SMALL_TABLE, most_tiny_pairs=0)


def large(monkeypatch):
    """No table is small, and every sample leaves some rows out."""
    tune(monkeypatch, SMALL_TABLE, most_work=0)
    tune(monkeypatch, GRAPH, most_items_a_member=2)
    tune(monkeypatch, START, fewest_rows=3, most_rows=4)
    tune(monkeypatch, SEARCH, fewest_clients=4, clients_a_member=1)
    tune(monkeypatch, BOUND, fewest_draws=6, pass_work=0, pass_clients=0)
    monkeypatch.setattr("submax.similarity.space.LEAST_QUICK_PRODUCT", 0)
    tune(monkeypatch, BOUND, network_searches=0)
    monkeypatch.setattr("submax.similarity.paths.MOST_HELD_PAIRS", 0)
    monkeypatch.setattr("submax.similarity.paths.longest_route", exact_longest_route)
    monkeypatch.setattr(
        "submax.similarity.metrics.rough_diameter_notice", lambda top: "the network is large."
    )


def exact_longest_route(network, points, items):
    """As on a small network, so that the formula is the same."""
    lengths = network.matrix(items, points)
    if np.isfinite(lengths).all():
        return lengths.max(), False
    return 2.0 * len(points) * (lengths[np.isfinite(lengths)].max() or 1), True


def probed(monkeypatch):
    """The same, and a row looks only at its nearest cell, also for the bound."""
    large(monkeypatch)
    for module in "facility.near", "facility.instance", "facility.candidates", "similarity.search.neighbors":
        monkeypatch.setattr(f"submax.{module}.probes_within", lambda similarity, *_: similarity.space and 1)
    tune(monkeypatch, GRAPH, fewest_sorted_clients=1, fewest_probed_members=1, most_items_a_member=40)
    monkeypatch.setattr("submax.facility.valuing.LEAST_FILTERED", 0)
    monkeypatch.setattr("submax.facility.valuing.LEAST_PRUNED", 0)


def screened(monkeypatch):
    """The same, with rounded rows and trees however few, and with swaps before the first valuation."""
    probed(monkeypatch)
    tune(monkeypatch, screening.TUNING, fewest_left=1, fewest_right=1, fewest_columns=1, most_near=1)
    tune(monkeypatch, START, most_valuing_work=0)
    monkeypatch.setattr("submax.similarity.search.trees.FEWEST_ITEMS", 1)
    monkeypatch.setattr("submax.similarity.search.trees.FEWEST_PAIRS", 0)


def sharded(monkeypatch):
    """Shards are gathered only where passes cannot do what is asked."""
    tune(monkeypatch, SMALL_TABLE, most_work=0)
    monkeypatch.setattr("submax.objectives.sharded.sets.MOST_SMALL_BYTES", 0)


PATHS = {
    "small": small,
    "capped": capped,
    "large": large,
    "probed": probed,
    "screened": screened,
    "sharded": sharded,
}
