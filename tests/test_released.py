"""What was released stays. The release itself wrote tests/released, by running helpers/released.py."""

import json
import pickle
import subprocess
import sys
from importlib import import_module
from itertools import combinations

import numpy as np
import pytest

import released
import submax
from submax.cli.main import COMMANDS
from submax.cli.main import submax as program
from submax.moved import MOVED

SURFACE = json.loads((released.FOLDER / "surface.json").read_text(encoding="utf-8"))
PICKLES = sorted(released.FOLDER.glob("*/*.pickle"))


@pytest.fixture
def beside_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released.write_inputs()


@pytest.mark.parametrize("name", SURFACE["flags"])
def test_commands_keep_their_flags_and_arguments(name):
    command = COMMANDS[name] if name else program
    assert released.flags(command).items() >= SURFACE["flags"][name].items()
    assert released.arguments(command) == SURFACE["arguments"].get(name, [])


@pytest.mark.parametrize("run", SURFACE["keys"])
@pytest.mark.usefixtures("beside_inputs")
def test_the_json_keeps_its_keys(run):
    assert released.keys(released.printed(released.RUNS[run])) >= set(SURFACE["keys"][run])


@pytest.mark.parametrize("kind", SURFACE["names"])
def test_algorithms_and_objectives_keep_their_names(kind):
    assert {each["name"] for each in released.printed("list")[kind]} >= set(SURFACE["names"][kind])


@pytest.mark.parametrize(("name", "module"), SURFACE["modules"].items())
def test_public_names_import_from_where_they_were(name, module):
    assert name in submax.__all__
    assert getattr(import_module(module), name) is getattr(submax, name)


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_is_the_new_module_itself(old, new):
    assert import_module(old) is import_module(new)
    assert import_module(new).__spec__.name == new


def test_what_never_existed_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("submax.objectives.mincut")
    assert not hasattr(import_module("submax.readers.graphs"), "read_table")


@pytest.mark.parametrize("name", SURFACE["signatures"])
def test_released_calls_still_fit(name):
    before, now = SURFACE["signatures"][name], released.signature(name)
    for parameter, (kind, position, default) in before.items():
        assert now[parameter][:2] == [kind, position], parameter
        assert default in (None, now[parameter][2]), parameter
    for parameter in now.keys() - before.keys():
        kind, _, default = now[parameter]
        assert default is not None or kind.startswith("VAR_"), f"{parameter} is new, and required"


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}-{path.stem}")
@pytest.mark.usefixtures("beside_inputs")
def test_a_pickled_objective_works_as_a_new_one(path):
    loaded, new = pickle.loads(path.read_bytes()), released.OBJECTIVES[path.stem]()
    assert type(loaded) is type(new)
    ids = new.labels.take(np.arange(new.n))
    for chosen in (each for size in range(4) for each in combinations(ids, size)):
        assert loaded(chosen) == pytest.approx(new(chosen))
    for algorithm in "auto", "exact":
        found, expected = (submax.maximize(each, 2, algorithm, jobs=1) for each in (loaded, new))
        assert found.value == pytest.approx(new(found.selected))
        assert (found.value, found.upper_bound) == pytest.approx((expected.value, expected.upper_bound))


def test_every_kind_of_objective_has_a_pickle():
    classes = [getattr(submax, name) for name in SURFACE["modules"]]
    objectives = {each for each in classes if isinstance(each, type) and issubclass(each, submax.Objective)}
    assert objectives - {type(pickle.loads(path.read_bytes())) for path in PICKLES} == {submax.Objective}


def test_a_pickled_result_loads():
    loaded = pickle.loads((released.FOLDER / "result.pickle").read_bytes())
    new = submax.maximize(released.OBJECTIVES["max-cover"](), 2, "greedy")
    assert isinstance(loaded.guarantee, submax.Guarantee)
    assert loaded.values() == [0, 2, 4]
    assert (loaded.selected, loaded.guarantee) == (new.selected, new.guarantee)
    assert json.loads(json.dumps(loaded.to_dict()))["value"] == 4


def test_a_pickle_loads_before_submax_is_imported():
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)([1, 4]))"
    pickled = (released.FOLDER / "fresh" / "maxcut.pickle").read_bytes()
    run = subprocess.run([sys.executable, "-c", code], input=pickled, capture_output=True, check=True)
    assert float(run.stdout) == 2 + 3 + 2 + 4 + 1
