"""Random cases from the cross product of all features, held to brute force. See helpers/cross_product.

SUBMAX_CROSS_CASES=20000 runs that many, and SUBMAX_CROSS_CASES=731:732 only the one of seed 731.
"""

import os
import re
from collections import Counter

import pytest

from cross_product.drawing import drawn_case
from cross_product.judging import breaches_of, run
from cross_product.mended import MENDED
from cross_product.objectives import KINDS
from cross_product.refusals import REFUSALS
from cross_product.running import Refusal
from submax.objectives.registry import OBJECTIVES

SEEDS = range(*map(int, os.environ.get("SUBMAX_CROSS_CASES", "300").split(":")))
BATCH = 50


def account(seed, case, breaches):
    return "\n".join(
        [
            f"Seed {seed}:",
            *(f"  {breach.claim}: {breach.detail}" for breach in breaches),
            f"Repeat it with: SUBMAX_CROSS_CASES={seed}:{seed + 1} pytest -k test_drawn_cases",
            f"or with: breaches_of({case!r})",
        ]
    )


@pytest.mark.parametrize("first", SEEDS[::BATCH])
def test_drawn_cases(first):
    accounts = []
    for seed in range(first, min(first + BATCH, SEEDS.stop)):
        case = drawn_case(seed)
        if breaches := breaches_of(case):
            accounts.append(account(seed, case, breaches))
    if accounts:
        pytest.fail("\n\n".join(accounts), pytrace=False)


@pytest.mark.parametrize("name", MENDED)
def test_a_case_that_once_went_wrong(name):
    assert breaches_of(MENDED[name]) == []


def test_every_objective_is_among_the_kinds():
    assert {kind.name for kind in KINDS.values()} == {*OBJECTIVES, "function"}


def test_the_docs_list_the_refusals(root):
    page = (root / "docs/reference/refusals.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\| (`.*?`) \|", page, re.MULTILINE)
    assert sorted(phrase for cell in cells for phrase in re.findall("`(.*?)`", cell)) == sorted(REFUSALS)


def test_most_cases_are_answered_and_each_path_is_really_taken():
    seen = Counter()
    for seed in range(300):
        case = drawn_case(seed)
        is_counted = seed < 80
        if not (is_counted or case.path in ("large", "sharded")):
            continue
        found = run(case)
        if not isinstance(found, Refusal):
            seen["answered"] += is_counted
            seen["large"] += case.path == "large" and found.get("method") == "sample, then swaps"
            seen["sharded"] += (found.get("passes") or 0) > 1
    assert seen["answered"] > 55
    assert min(seen["large"], seen["sharded"]) > 1
