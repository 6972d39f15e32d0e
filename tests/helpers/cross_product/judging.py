"""Runs a case, and finds what is wrong with its outcome."""

import tempfile
import traceback
from contextlib import chdir
from typing import NamedTuple

import pytest

from cross_product.claims import CLAIMS
from cross_product.refusals import REFUSALS
from cross_product.running import Refusal, ids_of, outcome_of
from cross_product.truth import Truth
from paths import PATHS


class Breach(NamedTuple):
    claim: str  # a key of CLAIMS, "refusal" or "no_traceback"
    detail: str


def run(case):
    with tempfile.TemporaryDirectory() as folder, chdir(folder), pytest.MonkeyPatch.context() as monkeypatch:
        PATHS[case.path](monkeypatch)
        return outcome_of(case)


def breaches_of_refusal(case, message):
    reasons = [is_true for phrase, is_true in REFUSALS.items() if phrase in message]
    if not reasons:
        return [Breach("refusal", f"docs/reference/refusals.md does not list this: {message}")]
    return [] if reasons[0](Truth(case)) else [Breach("refusal", f"This is not true: {message}")]


def breaches_of_answer(case, found):
    is_rough = any("the largest distance would take too long" in notice for notice in found["notices"])
    truth = Truth(case, found["parameters"]["largest_distance"] if is_rough else None)
    positions = case.evaluated
    if positions is None:
        positions = [ids_of(case).index(each) for each in found["selected"]]
    found, breaches = found | {"positions": positions}, []
    for name, (keys, check) in CLAIMS.items():
        try:
            if all(found.get(key) is not None for key in keys):
                check(truth, found, frozenset(positions))
        except AssertionError as error:
            breaches.append(Breach(name, f"{error}\nof the set {positions}"))
            if name in ("allowed_set", "value"):
                break  # since the other claims take these for granted
    return breaches


def breaches_of(case):
    try:
        outcome = run(case)
    except Exception:
        return [Breach("no_traceback", traceback.format_exc())]
    if isinstance(outcome, Refusal):
        return breaches_of_refusal(case, outcome.message)
    return breaches_of_answer(case, outcome)
