"""What was released stays. Each release wrote its folder in tests/released, with helpers/released.py."""

import json
import subprocess
import sys
from contextlib import chdir
from importlib import import_module
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import released
import submax
from submax.cli.main import COMMANDS
from submax.cli.main import submax as program
from submax.moved import MOVED

RELEASES = sorted(released.FOLDER.iterdir())
SURFACES = {each.name: json.loads((each / "surface.json").read_text(encoding="utf-8")) for each in RELEASES}
PICKLES = {each.name: released.read_pickles(each) for each in RELEASES}

# Members without an underscore that only submax's own layers could use: no page tells of them, and they
# deal in private types, in construction or in tuning. All others must stay.
INTERNAL = {
    # How scores and given items get into a formula.
    *("take_extras", "take_given", "take_scores", "with_given", "carried", "beyond_given", "with_carried"),
    *("less_given", "folds_given", "bonus", "posed", "posed_with", "gains_of_chosen"),
    # Sums and shards.
    *("for_sums", "as_terms", "modular_part", "held", "with_columns_read", "is_sharded", "is_table"),
    # What the stages ask.
    *("family", "stand_in", "forecast", "share", "can_scan", "is_cheap", "plain_method", "monotone_word"),
    *("may_be_negative", "rounding", "score_of_all", "hides_estimate", "places", "row_weights"),
    # How a table is read and prepared.
    *("with_features", "first_where", "require_non_negative", "prepared", "column_labels", "extremes"),
}


def recorded(section):
    """A case for each entry of this section, in each release."""
    cases = [
        pytest.param(name, before, id=f"{release}-{name}")
        for release, surface in SURFACES.items()
        for name, before in surface.get(section, {}).items()
        if name.partition(".")[2] not in INTERNAL
    ]
    return pytest.mark.parametrize(("name", "before"), cases)


def pickled(*folders):
    cases = [
        pytest.param(path.partition("/")[2], content, id=f"{release}-{path}")
        for release, pickles in PICKLES.items()
        for path, content in pickles.items()
        if path.startswith(folders)
    ]
    return pytest.mark.parametrize(("name", "content"), cases)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("released")):
        released.write_inputs()
        return Path.cwd()


@pytest.fixture(autouse=True)
def beside_inputs(inputs, monkeypatch):
    monkeypatch.chdir(inputs)


@pytest.fixture(scope="module")
def samples(inputs):
    with chdir(inputs):
        return released.samples()


def command_named(name):
    return COMMANDS[name] if name else program


@recorded("flags")
def test_commands_keep_their_flags(name, before):
    assert released.flags(command_named(name)).items() >= before.items()


@recorded("arguments")
def test_commands_keep_their_arguments(name, before):
    now = released.arguments(command_named(name))
    # Any number of files includes one.
    assert now == before or (now, before) == ([-1], [1])


@recorded("keys")
def test_the_json_keeps_its_keys(name, before):
    assert released.keys(released.printed(released.RUNS[name])) >= set(before)


@recorded("names")
def test_algorithms_and_objectives_keep_their_names(name, before):
    assert {each["name"] for each in released.printed("list")[name]} >= set(before)


@recorded("modules")
def test_public_names_import_from_where_they_were(name, before):
    assert name in submax.__all__
    assert getattr(import_module(before), name) is getattr(submax, name)


@recorded("members")
def test_public_classes_keep_their_members(name, before, samples):
    wanted = set(before) - INTERNAL
    holders = [samples[name]]
    if name == "Objective":
        holders = [each for each in samples.values() if isinstance(each, submax.Objective)]
    for holder in holders:
        assert {member for member in wanted if not hasattr(holder, member)} == set(), holder


@recorded("answers")
def test_objectives_answer_as_they_did(name, before):
    now = released.answers(released.OBJECTIVES[name]())
    for question, answer in before.items():
        assert now[question] == pytest.approx(answer), question


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_is_the_new_module_itself(old, new):
    assert import_module(old) is import_module(new)
    assert import_module(new).__spec__.name == new


def test_what_never_existed_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("submax.objectives.mincut")
    assert not hasattr(import_module("submax.readers.graphs"), "read_table")


@recorded("signatures")
def test_released_calls_still_fit(name, before):
    now = released.signature(name)
    for parameter, (kind, position, default) in before.items():
        assert now[parameter][:2] == [kind, position], parameter
        assert default in (None, now[parameter][2]), parameter
    for parameter in now.keys() - before.keys():
        kind, _, default = now[parameter]
        assert default is not None or kind.startswith("VAR_"), f"{parameter} is new, and required"


def assert_alike(loaded, new):
    assert type(loaded) is type(new)
    ids = new.labels.take(np.arange(new.n))
    for chosen in (each for size in range(4) for each in combinations(ids, size)):
        assert loaded(chosen) == pytest.approx(new(chosen))
    for algorithm in "auto", "exact":
        found, expected = (submax.maximize(each, 2, algorithm, jobs=1) for each in (loaded, new))
        assert found.value == pytest.approx(new(found.selected))
        assert (found.value, found.upper_bound) == pytest.approx((expected.value, expected.upper_bound))


@pickled("fresh", "used")
def test_a_pickled_objective_works_as_a_new_one(name, content):
    assert_alike(released.loads(content), released.OBJECTIVES[name]())


@pickled("inputs")
def test_a_pickled_input_works_as_a_new_one(name, content):
    read, objective_of = released.INPUTS[name]
    assert_alike(objective_of(released.loads(content)), objective_of(read()))


@pytest.mark.parametrize("release", SURFACES)
def test_every_kind_of_objective_has_a_pickle(release):
    classes = [getattr(submax, name) for name in SURFACES[release]["modules"]]
    objectives = {each for each in classes if isinstance(each, type) and issubclass(each, submax.Objective)}
    held = {type(released.loads(content)) for content in PICKLES[release].values()}
    assert objectives - held == {submax.Objective}


@pickled("results")
def test_a_pickled_result_loads(name, content):
    loaded, new = released.loads(content), released.RESULTS[name]()
    assert (loaded.selected, loaded.guarantee) == (new.selected, new.guarantee)
    assert type(loaded.guarantee) is type(new.guarantee)
    assert loaded.values() == pytest.approx(new.values())
    printed = json.loads(json.dumps(loaded.to_dict()))
    assert printed.keys() == new.to_dict().keys()
    for key in "value", "loss", "loss_bound", "served", "cost", "group_counts", "cost_bound", "evaluations":
        assert printed[key] == pytest.approx(getattr(new, key)), key


@pickled("errors")
def test_a_pickled_error_loads(name, content):
    error = released.loads(content)
    if name == "interrupted":
        assert error.result.values() == [0, 2, 4]
    else:
        assert (type(error), str(error)) == (getattr(submax, name), "a message")


@pytest.mark.parametrize("release", PICKLES)
def test_a_pickle_loads_before_submax_is_imported(release):
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)([1, 4]))"
    content = PICKLES[release]["fresh/maxcut"]
    run = subprocess.run([sys.executable, "-c", code], input=content, capture_output=True, check=True)
    assert float(run.stdout) == 2 + 3 + 2 + 4 + 1


class Least(submax.Objective):
    """A user's subclass with only what is required. The weight of the edges at a set, of 14 in all."""

    name = "mine"

    def __init__(self):
        self.inner = submax.Traffic(released.EDGES)
        super().__init__(self.inner.labels, self.inner.report, colour="red")

    def state(self):
        return self.inner.state()

    def evaluate(self, items):
        return float(released.EDGES[np.isin(released.EDGES[:, :2], items).any(axis=1), 2].sum())


@pytest.mark.parametrize("algorithm", ["auto", "exact", "lazy-greedy", "greedy"])
def test_a_subclass_needs_only_a_state_and_a_formula(algorithm):
    result = submax.maximize(Least(), 2, algorithm)
    assert (result.objective, result.parameters["colour"]) == ("mine", "red")
    assert (result.value, sum(result.gains)) == (12, 12)
    assert result.upper_bound >= 12


def test_a_subclass_takes_scores_sums_given_items_and_limits():
    mine = Least()
    assert submax.maximize(2 * mine + submax.Scores([0, 0, 0, 0, 0, 20]), 1, "exact").value == 2 * 3 + 20
    assert submax.maximize(mine + submax.MaxCut(released.EDGES), 1, "exact").value == 7 + 7
    assert submax.maximize(mine, 1, given=[1]).value == 12
    assert submax.maximize(mine, costs=[1, 9, 1, 9, 9, 9], budget=2).value == 7
    assert len(submax.maximize(mine, target=12).selected) == 2


def subclass(**overrides):
    return type("Mine", (Least,), overrides)()


def test_a_subclass_is_heard_where_it_overrides():
    def run(k=2, **overrides):
        return submax.maximize(subclass(**overrides), k, "greedy")

    def refuse(self, k):
        raise submax.UsageError(f"{k} is too many")

    assert run(1, titles=list("abcdef")).titles == ["b"]
    assert run(monotone=False).guarantee is None
    assert run(3, ceiling=14.0).upper_bound <= 14 + 1e-6
    assert run(gains_in_order=lambda self, items: np.full(len(items), 6.0)).gains == [6, 6]
    assert run(served=lambda self, items: [2.0, 4.0]).served == [2, 4]
    assert "Mind this." in run(notices_on=lambda self, items: ["Mind this."]).notices
    assert run(assumes=["submodular"]).assumes == ["submodular"]
    assert (
        run(standard_error=lambda self, value: value / 4, highest_value=lambda self, x: x).standard_error == 3
    )
    with pytest.raises(submax.UsageError, match="2 is too many"):
        run(check_size=refuse)


def test_a_subclass_may_have_a_loss():
    mine = subclass(offset=14.0, has_loss=True, score=lambda self, items: self.evaluate(items) - 14)
    result = submax.maximize(mine, 2, "greedy", bound=False)
    assert (result.value, result.loss, mine.score(np.array([1]))) == (12, 2, 7 - 14)
