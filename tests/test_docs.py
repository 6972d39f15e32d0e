"""The manual's examples run, and its tables keep up with the code."""

import dataclasses
import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import click
import pytest

import submax
from submax.cli.listing import catalogue
from submax.cli.main import COMMANDS
from submax.errors import flag

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXTS[page], re.DOTALL | re.MULTILINE)


@pytest.fixture
def beside_samples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
@pytest.mark.usefixtures("beside_samples")
def test_commands_print_what_is_shown(page, cli):
    examples = re.findall(r"\$ (?:python (\S+) && )?submax (.*)\n([^$]*)", "".join(blocks(page, "console")))
    for script, command, shown in examples:
        if script:
            runpy.run_path(script)
            # On a large table the figures depend on how the processor rounds in single precision.
            shown = re.sub(r"\d[\d,]*\.\d+", "...", shown)
        printed = cli(*map(Path, shlex.split(command))).stdout
        timeless = re.sub(r"\d+\.\d+ s\b", "...", shown)
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(timeless, printed, flags), f"{command}\n{printed}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
@pytest.mark.usefixtures("beside_samples")
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "python")), {}, page, page, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.failed == 0 < outcome.attempted


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", TEXTS[page]):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in TEXTS[path.name].lower()


@pytest.mark.parametrize("entry", catalogue()["algorithms"], ids=lambda entry: entry["name"])
def test_the_table_of_algorithms_is_the_registrys(entry):
    settings = [f"`{flag(name)}`" + f" {value}" * bool(value) for name, value in entry["settings"].items()]
    facts = [entry[each] for each in ("needs", "ratio", "rounds", "queries", "paper")]
    row = " | ".join([f"`{entry['name']}`" + "*" * entry["reconstructed"], *facts, ", ".join(settings)])
    assert f"| {row} |" in TEXTS["algorithms.md"], row


def test_every_flag_key_and_public_name_is_described():
    manual = "".join(TEXTS.values())
    options = [
        each for command in COMMANDS.values() for each in command.params if isinstance(each, click.Option)
    ]
    flags = {name for each in options for name in [each.opts[-1], *each.secondary_opts]} - {"--impute"}
    keys = [each.name for each in dataclasses.fields(submax.Result)]
    names = [*flags, *keys, *submax.__all__, *(entry["name"] for entry in catalogue()["objectives"])]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []
