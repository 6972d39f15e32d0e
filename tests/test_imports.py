import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import submax


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("submax."):
            yield from (node.module, *(f"{node.module}.{each.name}" for each in node.names))


def test_imports_run_one_way():
    package = Path(submax.__file__).parent
    graph = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): set(imported_by(path))
        for path in [*package.rglob("*.py"), *package.rglob("*.pyi")]
    }
    assert set(TopologicalSorter(graph).static_order()) >= graph.keys()


def test_solving_an_edge_list_loads_no_heavy_library(root):
    arguments = ["solve", "--objective", "maxcut", "-k", "3", "--json", root / "sample_data/karate.txt"]
    run = subprocess.run([sys.executable, "-Ximporttime", "-m", "submax", *arguments], capture_output=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.decode().splitlines()}
    assert run.returncode == 0
    assert "numpy" in loaded
    assert not loaded & {"scipy", "networkx", "joblib", "rich"}
