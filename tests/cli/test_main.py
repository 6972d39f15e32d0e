import sys

import pytest
from click.testing import CliRunner

import submax
from submax.cli.main import submax as command


def test_version(cli):
    assert cli("--version").stdout == f"submax, version {submax.__version__}\n"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("so", ["solve"]),
        ("solve --objective max", ["maxcut", "max-cover", "max-min"]),
        ("solve --alg pi", ["pig", "pitg"]),
    ],
)
def test_completion(typed, offered):
    line = {"_SUBMAX_COMPLETE": "bash_complete", "COMP_WORDS": f"submax {typed}"}
    result = CliRunner().invoke(
        command, env={**line, "COMP_CWORD": str(len(typed.split()))}, prog_name="submax"
    )
    assert result.stdout.split() == [f"plain,{each}" for each in offered]


def test_a_missing_extra_is_named_with_its_command(cli, root, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    graph = root / "sample_data/karate.txt"
    result = cli("solve --objective maxcut -k 2 --plot", tmp_path / "a.png", graph, status=1)
    assert 'pip install ".[plot]"' in result.stderr
    assert result.stdout == ""


def test_depots_that_exist_are_accounted_for(cli, root):
    towns, lots = root / "sample_data/towns.csv", root / "sample_data/lots.csv"
    command = "solve --objective facility-location --metric haversine -k 0"
    assert "already serves 300 of 300" in cli(command, "--given-rows", lots, towns).stdout
    assert "pass --given-rows" in cli(command, "--given", lots, towns, status=1).stderr
    assert cli(command, "--given absent.txt", towns, status=1).stderr.endswith("Check the path.\n")


def test_help_puts_the_everyday_flags_first(cli):
    everyday, _, rest = cli("solve --help").stdout.partition("Everyday:\n")[2].partition("\n\n")
    flags = [line.split()[0] for line in everyday.splitlines() if line.startswith("  -")]
    assert flags[:4] == ["--objective", "-k", "--metric", "--weights"]
    assert len(flags) < 15
    assert rest.index("--budget") < rest.index("--encoding") < rest.index("--epsilon")
