"""The folders are layers, and imports run only downwards."""

import ast
import re
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import submax

PACKAGE = Path(submax.__file__).parent
# From low to high. Those that share a layer do not import each other.
LAYERS = [
    "errors moved",
    "support",
    "kernels",
    "data",
    "readers similarity oracle",
    "constraints",
    "algorithms",
    "bounds",
    "polish exact passes",
    "families covering",
    "facility",
    "dispersion",
    "objectives",
    "result",
    "functions",
    "solve",
    "bench",
    "api cli sklearn",
    "__init__ __main__",
]
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer.split()}
BARRED = {part: {"readers", "algorithms"} for part in ("bounds", "polish", "exact", "families", "facility")}
SOURCES = sorted(path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyi", ".pyx", ".pxd", ".h"))
MOST_FILES = 20


def module_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


def part_of(module):
    """The folder or top module. Any other name of `submax` itself is a public one, from `api`."""
    part = [*module.split("."), "api"][1]
    return part if part in HEIGHT else "api"


def statements(path):
    """Every import, wherever it stands. Cython's are read as Python's."""
    text = path.read_text(encoding="utf-8")
    if path.suffix not in (".py", ".pyi"):
        found = re.findall(r"^[ \t]*((?:from \S+ )?c?import (?:\([^)]*\)|.*))", text, re.MULTILINE)
        text = "\n".join(found).replace("cimport ", "import ")
    return ast.walk(ast.parse(text))


def imported_by(path):
    names = set()
    for node in statements(path):
        if isinstance(node, ast.Import):
            names |= {each.name for each in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), module_of(path).rpartition(".")[0])
            names |= {f"{module}.{each.name}" for each in node.names} | ({module} - {"submax"})
    # The version is there before anything else is loaded.
    return {name for name in names if name.partition(".")[0] == "submax"} - {"submax.__version__"}


def test_every_folder_has_a_layer():
    assert {module_of(path).split(".")[1] for path in SOURCES} == HEIGHT.keys()


@pytest.mark.parametrize("part", HEIGHT)
def test_a_folder_imports_only_from_lower_layers(part):
    allowed = {part, *(each for each in HEIGHT if HEIGHT[each] < HEIGHT[part])} - BARRED.get(part, set())
    wrong = [
        f"{module_of(path)} imports {name}"
        for path in SOURCES
        if part_of(module_of(path)) == part
        for name in sorted(imported_by(path))
        if part_of(name) not in allowed
    ]
    assert wrong == []


def test_imports_run_one_way():
    graph = {module_of(path): imported_by(path) for path in SOURCES if path.suffix in (".py", ".pyi")}
    assert set(TopologicalSorter(graph).static_order()) >= graph.keys()


def test_no_folder_is_crowded():
    counts = Counter(path.parent for path in SOURCES)
    assert counts[PACKAGE] <= 6
    assert {folder.name: count for folder, count in counts.items() if count > MOST_FILES} == {}


def asks_for_a_kind(node):
    """Whether this asks an objective for its class, its name, or whether it has an attribute."""
    if isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "getattr", "hasattr", "type"):
        return "objective" in ast.unparse(node).lower()
    if isinstance(node, ast.Compare):
        return any(ast.unparse(side).endswith(".name") for side in [node.left, *node.comparators])
    return False


@pytest.mark.parametrize("folder", ["bounds", "polish", "exact"])
def test_methods_ask_no_objective_what_it_is(folder):
    asking = [
        f"{path.name}: {ast.unparse(node)}"
        for path in (PACKAGE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if asks_for_a_kind(node)
    ]
    assert asking == []


def test_solving_an_edge_list_loads_no_heavy_library(root):
    arguments = ["solve", "--objective", "maxcut", "-k", "3", "--json", root / "sample_data/karate.txt"]
    run = subprocess.run([sys.executable, "-Ximporttime", "-m", "submax", *arguments], capture_output=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.decode().splitlines()}
    assert run.returncode == 0
    assert "numpy" in loaded
    assert not loaded & {"scipy", "networkx", "joblib", "rich"}
