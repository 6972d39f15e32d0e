import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from submax.cli.guidance.flags import EXAMPLES
from submax.cli.main import submax as program
from submax.objectives.registry import OBJECTIVES

SAMPLES = Path(__file__).parents[2] / "sample_data"


def run(*words):
    return CliRunner().invoke(program, ["solve", *map(str, words)], catch_exceptions=False)


def flags_for(name):
    return set(
        re.findall(r"^  (?:-\w, )?(--?[a-z-]+)", run("--objective", name, "--help").stdout, re.MULTILINE)
    )


def test_help_shows_the_flags_of_the_objective_alone():
    assert {"--radius", "--smiles", "--assignments", "-k"} <= flags_for("max-min")
    assert not {"--weights", "--target", "--cache", "--genres", "--epsilon", "--directed"} & flags_for(
        "max-min"
    )
    assert {"--cache", "--monotone"} <= flags_for("mine.py:f") - flags_for("maxcut")
    assert "--genres" in run("--help").stdout


@pytest.mark.parametrize("name", OBJECTIVES)
def test_each_objective_has_an_example_of_its_own_flags(name):
    for example in EXAMPLES[name]:
        assert example in run("--help", f"--objective={name}").stdout
        assert {each for each in shlex.split(example) if each.startswith("-")} <= flags_for(name)


@pytest.mark.parametrize(
    ("file", "advice"),
    [
        ("towns.csv", "each with --metric haversine"),
        ("documents.csv", "representative rows"),
        ("karate.txt", "cascade picks seeds"),
        ("les_miserables.csv", "cascade picks seeds"),
    ],
)
@pytest.mark.parametrize("words", [[], ["--objective", "best"]])
def test_a_missing_or_unknown_objective_gets_those_that_suit_the_file(file, advice, words):
    refused = run(*words, "-k", 3, SAMPLES / file)
    assert refused.exit_code == 2
    assert advice in " ".join(refused.stderr.split())


def test_the_fields_own_names_lead_to_the_objective():
    assert "Did you mean facility-location?" in run("--objective", "k-medoids", "-k", 3, "-").stderr
