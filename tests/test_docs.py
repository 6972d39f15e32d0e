"""The manual's examples run, and its tables keep up with the code."""

import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from submax.objectives.registry import OBJECTIVES

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}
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
        headings = re.findall(r"^#+ (.*)", TEXTS.get(path.name, "").lower(), re.MULTILINE)
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_generated_pages_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs/generate.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "Run python docs/generate.py"


def test_every_objective_is_described():
    assert [name for name in OBJECTIVES if f"`{name}`" not in TEXTS["objectives.md"]] == []


def test_the_readmes_jobs_run(cli, beside_samples):
    commands = re.findall(r"^\|.*\| `((?:solve|bench) .*)` \|$", TEXTS["README.md"], re.MULTILINE)
    assert len(commands) > 10
    for command in commands:
        words = [
            f"sample_data/{each}" if Path("sample_data", each).exists() else each for each in command.split()
        ]
        if ".coverage" not in words:
            assert cli(*map(Path, words)).stdout
