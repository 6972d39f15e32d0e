import json
import random

import pytest

import submax


def findings(function, monotone=False):
    found = submax.check(submax.SetFunction(function, 30, monotone=monotone), jobs=1)
    return found["passed"], {
        name: each["counterexample"] for name, each in found["properties"].items() if not each["holds"]
    }


def test_a_sound_function_passes():
    assert findings(lambda ids: 1e9 + sum(ids) ** 0.5, monotone=True) == (True, {})


def test_a_cut_fails_only_if_declared_monotone():
    for monotone in False, True:
        passed, failed = findings(lambda ids: len(ids) * (30 - len(ids)), monotone)
        assert (passed, list(failed)) == (not monotone, ["monotone"])
        before, after = failed["monotone"]
        assert set(before["set"]) < set(after["set"])
        assert before["value"] > after["value"]


def test_the_counterexample_is_true_and_small():
    passed, failed = findings(lambda ids: len(ids) ** 2)
    assert not passed
    assert [(len(each["set"]), each["value"]) for each in failed["submodular"]] == [
        (0, 0),
        (1, 1),
        (1, 1),
        (2, 4),
    ]


@pytest.mark.parametrize(
    ("function", "name"),
    [(lambda ids: len(ids) + random.random(), "deterministic"), (lambda ids: len(ids) - 1, "non-negative")],
)
def test_other_faults(function, name):
    assert name in findings(function)[1]


def test_the_command(cli, root, write):
    sample = root / "sample_data"
    assert json.loads(
        cli(
            "check --json -j 1 --monotone --objective", sample / "sensors.py:value", sample / "sites.txt"
        ).stdout
    )["passed"]
    assert "NO" not in cli("check --objective max-cover", sample / "karate.txt").stdout
    code = write("def f(ids): return len(ids) ** 2", "square.py")
    assert (
        "submodular     NO" in cli(f"check -j 1 --objective {code}:f", sample / "sites.txt", status=1).stdout
    )
