"""A cache is refused for a function that has changed, however it has, and accepted for one that has not."""

import functools
import os
import random
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

import submax
from submax.functions.caching.cache import Record
from submax.functions.caching.recheck import revealing_records

N = 30
WEIGHTS = np.arange(1.0, N + 1)
DATA = {}


def root_of(ids, weights):
    return float(sum(weights[item] for item in ids)) ** 0.5


@dataclass
class Model:
    weights: object

    def fit(self, weights):
        self.weights = weights
        return self

    def score(self, ids):
        return root_of(ids, self.weights)

    def __call__(self, ids):
        self.weights = np.asarray(self.weights)
        return self.score(ids)


def by_keyword(weights):
    return lambda ids: root_of(ids, weights=weights)


def by_default(weights):
    def value(ids, weights=weights):
        return root_of(ids, weights)

    return value


def by_holder(holder):
    def value(ids):
        return root_of(ids, holder.weights)

    return value


def by_global(weights):
    DATA["weights"] = weights
    return lambda ids: root_of(ids, DATA["weights"])


def by_refitting(weights):
    model = DATA.setdefault("model", Model(None)).fit(weights)
    return lambda ids: model.score(ids)


def by_decorator(weights):
    def logged(function):
        def wrapper(ids):
            return function(ids)

        return wrapper

    def rising(ids):
        return root_of(ids, WEIGHTS)

    def falling(ids):
        return root_of(ids, WEIGHTS[::-1])

    return logged(rising if weights[0] == 1 else falling)


def by_index(weights):
    pandas = pytest.importorskip("pandas")
    return by_keyword(pandas.Series(WEIGHTS, index=np.argsort(weights)))


def by_environment(weights):
    os.environ["WEIGHTS"] = " ".join(map(str, weights))
    return lambda ids: root_of(ids, [float(each) for each in os.environ["WEIGHTS"].split()])


def by_file(weights):
    np.save("weights.npy", weights)
    return lambda ids: root_of(ids, np.load("weights.npy"))


def by_state(weights):
    class Total:
        total = 0

        def add(self, item):
            self.total += weights[item]

        def value(self):
            return self.total**0.5

    return Total


KINDS = {
    "keyword": by_keyword,
    "default": by_default,
    "partial": lambda weights: functools.partial(root_of, weights=weights),
    "bound method": lambda weights: Model(weights).score,
    "callable object": Model,
    "dataclass": lambda weights: by_holder(Model(weights)),
    "namespace": lambda weights: by_holder(SimpleNamespace(weights=weights)),
    "class attribute": lambda weights: by_holder(type("Settings", (), {"weights": weights})),
    "global": by_global,
    "refitted model": by_refitting,
    "decorator": by_decorator,
    "pandas index": by_index,
    "environment": by_environment,
    "file": by_file,
    "state": by_state,
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WEIGHTS", "")

    def run(function, k=3, n=N, version=None, **options):
        objective = submax.SetFunction(function, n, monotone=True, version=version)
        return submax.maximize(objective, k, "greedy", **{"cache": "run.db", "jobs": 1, **options})

    return run


def records():
    with closing(sqlite3.connect("run.db")) as database:
        return database.execute("SELECT * FROM evaluations").fetchall()


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_every_kind_of_change_is_refused(run, tmp_path, make):
    assert run(make(WEIGHTS)).check_evaluations == 0
    again = run(make(WEIGHTS.copy()))
    assert (again.evaluations, again.round_sizes, again.check_evaluations) == (0, [], 12)
    assert again.value == (30 + 29 + 28) ** 0.5
    before = (tmp_path / "run.db").read_bytes()
    with pytest.raises(submax.InputError, match=r"now gives .* --no-cache-check"):
        run(make(WEIGHTS[::-1]), 5)
    assert (tmp_path / "run.db").read_bytes() == before


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"decorator", "environment", "file"}))
@pytest.mark.parametrize("holder", [np.array, list])
def test_a_change_to_one_poor_item_is_refused(run, kind, holder):
    run(KINDS[kind](holder(WEIGHTS)))
    with pytest.raises(submax.InputError, match=r"set \[[01]\]"):
        run(KINDS[kind](holder([2.0, 1.0, *WEIGHTS[2:]])))


def test_data_that_changes_no_value_costs_one_wider_check(run):
    def using(notes):
        return lambda ids: root_of(ids, WEIGHTS) + 0 * len(notes)

    run(using(np.zeros(N)))
    first, second = run(using(np.ones(N))), run(using(np.ones(N)))
    assert first.evaluations == second.evaluations == 0
    assert N <= first.check_evaluations <= N + 12
    assert second.check_evaluations == 12


def test_tangled_data_and_long_bit_sets_are_no_obstacle(run):
    tangle = [[1 << 20_000] for _ in range(N)]
    for each in tangle:
        each += tangle
    assert run(lambda ids: len(ids) * len(tangle)).value == 3 * N


def test_checks_run_on_the_workers_outside_the_budget(run):
    threads = []

    def value(ids):
        threads.append(threading.current_thread())
        return root_of(ids, WEIGHTS)

    run(value, max_evaluations=20)
    threads.clear()
    result = run(value, max_evaluations=5, backend="threads", jobs=2)
    assert (result.evaluations, result.round_sizes, result.check_evaluations) == (5, [5], 12)
    assert len(threads) == 17
    assert threading.main_thread() not in threads


def test_a_stale_answer_is_refused_and_the_runs_records_taken_back(run):
    run(lambda ids: root_of(ids, WEIGHTS), 20)
    before = records()
    asked = []

    def changed(ids):
        asked.append(ids)
        return root_of(ids, WEIGHTS) - (ids == [27, 29]) / 100

    # The set {27, 29} is recorded, and is the answer here. Those with 27 alone are new.
    with pytest.raises(submax.InputError, match=r"set \[27, 29\]"):
        run(changed, 2, include=[27])
    assert len(asked) > 13
    assert asked[-1] == [27, 29]
    assert records() == before


def test_the_chosen_records_differ_in_size_and_items():
    pool = [Record((*range(size), item), size + item / 100) for size in range(10) for item in range(size, 50)]
    chosen = revealing_records(pool)
    assert chosen[0] == pool[-1]
    assert {1, 4, 7, 10} <= {len(record.members) for record in chosen}
    # The best has 10 items, and no other set can add more than one to them.
    assert len({item for record in chosen for item in record.members}) == 10 + 11


def test_a_noisy_function_may_skip_the_check(cli, solve, write, tmp_path):
    code = write("import random\ndef f(ids): return len(ids) + random.random()", "noisy.py")
    words = f"--objective {code}:f -k 2 -j 1 --cache", tmp_path / "run.db", write("a\nb\nc\n")
    first = solve(*words)
    assert "--no-cache-check" in cli("solve", *words, status=1).stderr
    again = solve("--no-cache-check", *words)
    assert (again["value"], again["evaluations"], again["check_evaluations"]) == (first["value"], 0, 0)
    refusal = cli("solve --objective maxcut -k 1 --no-cache-check", write("0 1\n"), status=2).stderr
    assert "--no-cache-check is for your own function" in refusal


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_a_sum_in_another_order_is_no_change(run, kind):
    terms, chance = np.random.default_rng(0).random((N, 20)).astype(kind), random.Random(0)

    def value(ids):
        return sum(chance.sample(list(terms[ids].ravel()), 20 * len(ids)))

    run(value)
    assert run(value).evaluations == 0


def test_a_set_with_an_excluded_item_is_not_evaluated_again(run):
    run(lambda ids: root_of(ids, WEIGHTS))
    assert run(lambda ids: root_of(ids, WEIGHTS[:29]), exclude=[29]).selected == [28, 27, 26]


def test_a_cache_that_there_is_no_time_to_check_is_not_used(run):
    run(lambda ids: 1 + root_of(ids, WEIGHTS))
    before = records()
    result = run(lambda ids: root_of(ids, WEIGHTS), time_limit=1e-9)
    assert (result.value, result.cached_evaluations, result.stop_reason) == (0, 0, "time limit")
    assert records() == before


def test_a_version_stands_for_the_source_but_not_for_the_values(run):
    run(by_default(WEIGHTS), version="1")
    assert run(Model(WEIGHTS), version="1").evaluations == 0
    with pytest.raises(submax.InputError, match="another version"):
        run(by_default(WEIGHTS), version="2")
    with pytest.raises(submax.InputError, match="now gives"):
        run(by_default(2 * WEIGHTS), version="1")


def test_the_digest_does_not_depend_on_bytecode(run):
    source = "def value(ids):\n    assert len(ids) < 9\n    return len(ids) ** 0.5"
    results = []
    # Another version of Python compiles otherwise, as another level of optimisation does.
    for level in 0, 2:
        exec(compile(source, "<string>", "exec", optimize=level), made := {})
        results.append(run(made["value"]))
    assert results[1].evaluations == 0 < results[0].evaluations


def test_a_dict_built_from_a_set_is_no_change(write, tmp_path):
    write(
        "OF = {x: ord(x) / 7 for x in set('abcdefgh')}\ndef f(ids): return sum(OF[x] for x in set(ids))",
        "s.py",
    )
    write("\n".join("abcdefgh"), "items.txt")
    words = [
        "-m",
        "submax",
        "solve",
        "--objective",
        "s.py:f",
        "-k",
        "3",
        "-j",
        "1",
        "--json",
        "--cache",
        "run.db",
        "items.txt",
    ]
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        output = subprocess.check_output([sys.executable, *words], cwd=tmp_path, env=environment, text=True)
    assert '"evaluations":0' in output.replace(" ", "")
