"""The faults that are known and not yet mended, by kind. Delete an entry when its fault is gone."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cross_product.case import Case, Term
from cross_product.claims import CLAIMS

ANY_CLAIM = (*CLAIMS, "refusal")
FALSE_BOUND = ("upper_bound", "optimal", "exact_is_optimal", "guarantee", "no_improving_swap", "cost_bound")
LINE = [[0], [1], [5]]
LIKE_ORLIB = [{2, 8}, {6}, {1, 2, 7, 8}, {0, 5}, {6}, {2, 3, 10}, {2, 3, 8}]


class Fault(NamedTuple):
    """One kind of fault.

    Attributes:
        claims: Those that it breaks.
        where: Whether a case can have it.
        example: A case that has it, which is run as an expected failure.
        words: A regular expression that the breach's detail must hold.
    """

    claims: tuple
    where: Callable
    example: Case
    words: str = ""

    def explains(self, case, breach):
        return bool(breach.claim in self.claims and re.search(self.words, breach.detail) and self.where(case))


def is_sum(case):
    return len(case.terms) > 1


def has_scores(case):
    return case.has("scores", "query") or case.added_scores is not None


def is_sharded(case):
    return case.path == "sharded"


def covers_given_rows(case):
    return any("radius" in term.options and "given_rows" in term.options for term in case.terms)


def ends_in_empty_set(case):
    """Whether a file of sets does."""
    ends = [-1, case.n // 3 - 1] if is_sharded(case) else [-1] * (case.through == "command")
    return any(not any(term.data[end]) for term in case.terms if term.kind == "cover of sets" for end in ends)


def has_group_without_choice(case):
    groups, gone = case.settings.get("groups", []), {*case.given, *case.settings.get("exclude", ())}
    return set(groups) != {group for item, group in enumerate(groups) if item not in gone}


FAULTS = {
    "A sum's ceiling leaves out the rows that max-cover's given rows cover, so its bound is too low": Fault(
        FALSE_BOUND,
        lambda case: covers_given_rows(case) and (is_sum(case) or has_scores(case)),
        Case(
            5,
            [
                Term("cover of points", [[3], [3], [2], [5], [1]], {"radius": 1.5, "given_rows": [[0]]}, 3),
                Term("cover of sets", [[0, 1, 1, 0], [1, 1, 0, 0], [1, 0, 1, 0], [0, 0, 1, 1], [1, 1, 1, 0]]),
            ],
            {"k": 2},
        ),
    ),
    "A sum that holds a user's function has too low a bound if items are given or included": Fault(
        FALSE_BOUND,
        lambda case: is_sum(case) and case.holds("own function") and (case.given or case.has("include")),
        Case(
            4,
            [
                Term(
                    "own function",
                    [[0, 2, 1, 4], [1, 0, 4, 0], [2, 1, 0, 3], [4, 3, 1, 0]],
                    {"monotone": True},
                ),
                Term("traffic", [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0]]),
            ],
            {"k": 2, "algorithm": "random"},
            given=[1],
        ),
    ),
    "With a loss and scores, the gap is a share of the loss, and can exceed 1": Fault(
        ("gap_within_0_and_1",),
        has_scores,
        Case(3, [Term("medoids", LINE, {"scores": [50, 0, 0]})], {"k": 1}, through="command", evaluated=[1]),
    ),
    "On log-det, polish ends although one swap would improve the set": Fault(
        ("no_improving_swap",),
        lambda case: case.holds("log-det"),
        Case(5, [Term("log-det", [[3], [4], [4], [2], [4]])], {"k": 2}),
    ),
    "On a large table or shards, polish tries only some rows, and misses a swap that improves": Fault(
        ("no_improving_swap",),
        lambda case: case.path != "small" and case.holds("medoids", "depots", "distances"),
        Case(
            6,
            [
                Term(
                    "medoids",
                    [
                        [0.48, -2.82],
                        [0.27, -2.05],
                        [-1.21, -4.39],
                        [-0.66, 1.48],
                        [0.27, -2.05],
                        [-1.21, -4.39],
                    ],
                )
            ],
            {"k": 2, "include": [3], "seed": 72},
            path="large",
        ),
    ),
    "A target that one item reaches ends in a traceback on log-det": Fault(
        ("no_traceback",),
        lambda case: case.holds("log-det") and case.has("target"),
        Case(3, [Term("log-det", LINE)], {"target": "1%"}),
        "could not broadcast",
    ),
    "On shards, ids and columns are sought among the rows, not the candidates, and may be dropped": Fault(
        ANY_CLAIM,
        lambda case: (
            is_sharded(case)
            and case.has("candidates")
            and (case.given or case.has("include", "exclude", "scores", "costs", "groups") or case.evaluated)
        ),
        Case(
            3,
            [Term("medoids", [[0], [1]], {"candidates": LINE})],
            {"k": 3, "exclude": [0]},
            path="sharded",
            through="command",
            is_named=True,
        ),
    ),
    "On shards, a group whose items are all given or excluded is unknown, or its minimum is ignored": Fault(
        ("refusal", "allowed_set"),
        lambda case: is_sharded(case) and has_group_without_choice(case),
        Case(
            3,
            [Term("feature-based", LINE)],
            {"groups": list("aab"), "quotas": {"b": (0, 1)}, "exclude": [2]},
            path="sharded",
        ),
    ),
    "On shards, feature-based says that the table has no rows if none is left to choose": Fault(
        ("refusal",),
        lambda case: is_sharded(case) and case.holds("feature-based"),
        Case(3, [Term("feature-based", LINE)], {"k": 1, "exclude": [0, 1, 2]}, path="sharded"),
        "The table has no rows",
    ),
    "Empty sets at the end of a file are dropped, so the sets of later shards get wrong ids": Fault(
        ANY_CLAIM,
        ends_in_empty_set,
        Case(
            6,
            [Term("cover of sets", [[1, 0], [0, 0], [1, 0], [1, 1], [1, 0], [0, 1]])],
            {"k": 1},
            path="sharded",
        ),
    ),
    "A plain file of sets whose numbers happen to add up can only be read as OR-Library's": Fault(
        ("refusal",),
        lambda case: case.holds("cover of sets"),
        Case(
            7,
            [Term("cover of sets", [[int(at in each) for at in range(11)] for each in LIKE_ORLIB])],
            {"k": 1},
            through="command",
        ),
        "as declared",
    ),
    "A column of costs or groups that maximize names is demanded of the given rows and the query too": Fault(
        ("refusal",),
        lambda case: case.through == "library" and case.has("given_rows", "query"),
        Case(
            3,
            [Term("medoids", LINE, {"given_rows": [[2]]})],
            {"costs": [1, 1, 2], "budget": 2},
            is_named=True,
            in_columns=True,
        ),
        "has no column of numbers '(costs|groups)'",
    ),
    "A matrix of distances without any route is said to have a missing value": Fault(
        ("refusal",),
        lambda case: any(np.isinf(term.data).all() for term in case.terms),
        Case(1, [Term("distances", [[np.inf]], {"metric": "distance"})], {"k": 1}),
        "the value is missing",
    ),
}
