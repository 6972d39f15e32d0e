"""Keeps the released paths of modules that have moved, because imports and pickles name them."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "submax.arrays": "submax.support.arrays",
    "submax.checking": "submax.functions.check",
    "submax.data.roles.remarks": "submax.data.roles.notices",
    "submax.functions.cluster": "submax.support.cluster",
    "submax.objectives.cascade": "submax.objectives.cascades.cascade",
    "submax.objectives.facility_location": "submax.objectives.tables.facility_location",
    "submax.objectives.families": "submax.objectives.shapes",
    "submax.objectives.feature_based": "submax.objectives.tables.feature_based",
    "submax.objectives.graph_cut": "submax.objectives.tables.graph_cut",
    "submax.objectives.graphs.cascade": "submax.objectives.cascades.cascade",
    "submax.objectives.graphs.catchments": "submax.objectives.graphs.radius",
    "submax.objectives.influence": "submax.objectives.graphs.influence",
    "submax.objectives.log_det": "submax.objectives.tables.log_det",
    "submax.objectives.max_cover": "submax.objectives.graphs.max_cover",
    "submax.objectives.maxcut": "submax.objectives.graphs.maxcut",
    "submax.objectives.movie_rec": "submax.objectives.ratings.movie_rec",
    "submax.objectives.revmax": "submax.objectives.graphs.revmax",
    "submax.objectives.set_function": "submax.functions.set_function",
    "submax.objectives.sharded.serving": "submax.objectives.sharded.facility_location",
    "submax.objectives.traffic": "submax.objectives.graphs.traffic",
    "submax.oracle.watch": "submax.oracle.monitor",
    "submax.passes.geometry": "submax.facility.geometry",
    "submax.readers.coverage_input": "submax.readers.sets.formats",
    "submax.readers.movies": "submax.readers.ratings.movies",
    "submax.similarity.levels": "submax.similarity.quantised",
    "submax.similarity.neighbors": "submax.similarity.search.neighbors",
}


class Aliases:
    """A finder and its loader. The bases in `importlib.abc` would slow every start."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leaves it to Python to make the placeholder."""

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever is in `sys.modules` afterwards, so both paths share one module.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    # As the last finder, it is asked only about modules that do not exist.
    sys.meta_path.append(Aliases())


def forwarding(module: str, moved: dict[str, str]) -> Callable[[str], object]:
    """A `__getattr__` for a module that has lost some names. Each maps to its new "module:name"."""

    def attribute(wanted: str) -> object:
        if wanted not in moved:
            raise AttributeError(f"module {module!r} has no attribute {wanted!r}")
        path, _, name = moved[wanted].partition(":")
        return getattr(import_module(path), name)

    return attribute


def renamed(state: dict[str, object], **names: str) -> dict[str, object]:
    """A pickled state, with each attribute that has been renamed under its new name."""
    return {names.get(name, name): value for name, value in state.items()}
