"""Packing a user's code and data for workers that have no copy of them."""

import os
import pickle
import sys
import threading
from collections.abc import Hashable, Sequence
from contextlib import ExitStack
from functools import partial
from operator import attrgetter
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from submax.errors import FunctionError, described
from submax.functions.caller import Caller, Failure, Members, Outcome
from submax.functions.importing import Origin
from submax.functions.input_argument import PARAMETERS


class PackedFunction(NamedTuple):
    """The function with the data that it refers to, or where that cannot be pickled, its source."""

    pickled: bytes | None
    origin: Origin | None
    form: str
    ids: Sequence[Hashable]
    file: str | None
    inputs: dict[str, Any]  # the graph or table that a function made from its source must get again


class UnpackingCaller:
    """On a worker. It unpacks at first use, so that a failure to do so comes back as an answer."""

    def __init__(self, function: PackedFunction) -> None:
        self._function = function
        self._caller: Caller | None = None
        self._lock = threading.Lock()

    def __call__(self, sets: Sequence[Members]) -> Outcome:
        try:
            with self._lock:
                self._caller = self._caller or self._unpacked()
        except Exception as error:
            return Outcome([], 0, Failure([], f"could not be loaded on a worker ({described(error)})"))
        return self._caller(sets)

    def _unpacked(self) -> Caller:
        pickled, origin, form, ids, file, inputs = self._function
        try:
            function = pickle.loads(pickled or b"")
        except Exception:
            if origin is None:
                raise
            function = partial(attrgetter(origin.name)(origin.module()), **inputs)
        return Caller(function, form, ids, file)


def packed(caller: Caller, origin: Origin | None) -> PackedFunction:
    try:
        pickled = by_value(caller.function, caller.file)
    except Exception as error:
        if origin is None:
            raise FunctionError(
                f"The function cannot be sent to other processes ({described(error)}). "
                "Pass --backend threads."
            ) from None
        pickled = None
    keywords = getattr(caller.function, "keywords", {}) if origin else {}
    inputs = {name: each for name, each in keywords.items() if name in PARAMETERS}
    return PackedFunction(pickled, origin, caller.form, caller.ids, caller.file, inputs)


def by_value(thing: Any, *files: str | None) -> bytes:
    """Pickle it with the code of the modules beside these files, rather than with their names."""
    with ExitStack() as stack:
        for module in (each for file in files if file for each in _modules_beside(file)):
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(thing))


def _modules_beside(file: str) -> list[ModuleType]:
    folder = os.path.dirname(os.path.abspath(file))
    while os.path.exists(os.path.join(folder, "__init__.py")) and folder != os.path.dirname(folder):
        folder = os.path.dirname(folder)
    installed = ("site-packages", "dist-packages", os.path.dirname(os.__file__))
    found = []
    for name, module in list(sys.modules.items()):
        path = vars(module).get("__file__") if isinstance(module, ModuleType) else None
        is_near = isinstance(path, str) and path.startswith(os.path.join(folder, "")) and path.endswith(".py")
        is_own = name == getattr(module, "__name__", None) and name.partition(".")[0] != "submax"
        if is_near and is_own and not any(mark in str(path) for mark in installed):
            found.append(module)
    return found
