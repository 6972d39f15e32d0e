"""A small case of each kind of fault that the drawn cases have found."""

import numpy as np

from cross_product.case import Case, Term

LINE = [[0], [1], [5]]
LIKE_ORLIB = [{2, 8}, {6}, {1, 2, 7, 8}, {0, 5}, {6}, {2, 3, 10}, {2, 3, 8}]

MENDED = {
    "a sum's ceiling, with given rows": Case(
        5,
        [
            Term("cover of points", [[3], [3], [2], [5], [1]], {"radius": 1.5, "given_rows": [[0]]}, 3),
            Term("cover of sets", [[0, 1, 1, 0], [1, 1, 0, 0], [1, 0, 1, 0], [0, 0, 1, 1], [1, 1, 1, 0]]),
        ],
        {"k": 2},
    ),
    "a sum with a function, and a given item": Case(
        4,
        [
            Term(
                "own function", [[0, 2, 1, 4], [1, 0, 4, 0], [2, 1, 0, 3], [4, 3, 1, 0]], {"monotone": True}
            ),
            Term("traffic", [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0]]),
        ],
        {"k": 2, "algorithm": "random"},
        given=[1],
    ),
    "scores that dwarf the loss": Case(
        3, [Term("medoids", LINE, {"scores": [50, 0, 0]})], {"k": 1}, through="command", evaluated=[1]
    ),
    "a swap on log-det": Case(5, [Term("log-det", [[3], [4], [4], [2], [4]])], {"k": 2}),
    "a tiny target on log-det": Case(3, [Term("log-det", LINE)], {"target": "1%"}),
    "ids of candidates, on shards": Case(
        3,
        [Term("medoids", [[0], [1]], {"candidates": LINE})],
        {"k": 3, "exclude": [0]},
        path="sharded",
        through="command",
        is_named=True,
    ),
    "a group without choice, on shards": Case(
        3,
        [Term("feature-based", LINE)],
        {"groups": list("aab"), "quotas": {"b": (0, 1)}, "exclude": [2]},
        path="sharded",
    ),
    "no row to choose, on shards": Case(
        3, [Term("feature-based", LINE)], {"k": 1, "exclude": [0, 1, 2]}, path="sharded"
    ),
    "an empty set at a shard's end": Case(
        6, [Term("cover of sets", [[1, 0], [0, 0], [1, 0], [1, 1], [1, 0], [0, 1]])], {"k": 1}, path="sharded"
    ),
    "sets whose numbers add up as OR-Library's": Case(
        7,
        [Term("cover of sets", [[int(at in each) for at in range(11)] for each in LIKE_ORLIB])],
        {"k": 1},
        through="command",
    ),
    "no route at all": Case(1, [Term("distances", [[np.inf]], {"metric": "distance"})], {"k": 1}),
}
