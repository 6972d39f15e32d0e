"""Telling whether a cache was made for this function and these items.

The digests are part of the cache's format: a change to how they are made needs a new version of it.
"""

import dis
import hashlib
import inspect
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from submax.functions.importing import Origin

SCALARS = (str, bytes, int, float, bool, type(None), np.generic)
CHANGES = (
    r"\b{}\s*(\.(append|add|extend|update|setdefault|insert|pop|clear)\(|(\[[^]]*\]|\.\w+)*\s*[-+|]?=(?!=))"
)


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="backslashreplace")).hexdigest()


def function_digest(function: Any, origin: Origin | None) -> str:
    """Of its code, less comments, and of the data that it reads from its module, closure or arguments.

    A file's own text stands for its plain constants, so that a time or path from outside may differ.
    """
    whole = [origin.name, _code_lines(origin.source)] if origin else []
    return digest(*whole, *_parts(function, set(), scalars=origin is None))


def _code_lines(source: str) -> str:
    return "\n".join(
        line.rstrip() for line in source.splitlines() if line.strip() and not line.lstrip().startswith("#")
    )


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(
        *(_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    )


def _is_installed(file: str | None) -> bool:
    library = inspect.__file__.removesuffix("inspect.py")
    return not file or "-packages" in file or file.startswith(("<frozen", "built-in", "frozen", library))


def _imported_within(code: CodeType) -> Iterator[ModuleType]:
    """The user's own modules that this code imports as it runs."""
    for name in (each.argval for each in dis.get_instructions(code) if each.opname == "IMPORT_NAME"):
        # If it cannot be imported, the function will say so.
        with suppress(Exception):
            if (spec := find_spec(name.partition(".")[0])) and not _is_installed(spec.origin or "namespace"):
                yield import_module(name)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _imported_within(inner)


def _reached_in(modules: list[ModuleType], names: set[str]) -> dict[str, Any]:
    """The code of the user's own modules, and those of their attributes that have one of the names."""
    found: dict[str, Any] = {}
    while modules:
        module = modules.pop()
        file = vars(module).get("__file__", "") or ("namespace" if hasattr(module, "__path__") else None)
        if module.__name__ in found or _is_installed(file) or module.__name__.partition(".")[0] == "submax":
            continue
        found[module.__name__] = [_source(module)]
        for name in sorted(names & vars(module).keys()):
            if inspect.ismodule(each := vars(module)[name]):
                modules.append(each)
            else:
                found[f"{module.__name__}.{name}"] = each
    return found


def _parts(thing: Any, seen: set[int], scalars: bool) -> Iterator[str]:
    if isinstance(thing, SCALARS):
        yield repr(thing.item() if isinstance(thing, np.generic) else thing)
    elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
        yield f"{thing.dtype.str}{thing.shape}{hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif isinstance(thing, set | frozenset):
        yield digest(*sorted(digest(*_parts(each, set(seen), scalars)) for each in thing))
    elif id(thing) not in seen:
        seen.add(id(thing))
        held = _held_by(thing, scalars)
        yield digest(*(part for each in held for part in _parts(each, seen, scalars)))
        # What was made just for the digest is freed, and another thing may get its id.
        if not callable(thing):
            seen.discard(id(thing))


def _held_by(thing: Any, scalars: bool) -> list[Any]:
    if isinstance(thing, Mapping):
        return [each for pair in thing.items() for each in pair]
    if isinstance(thing, list | tuple | range | np.ndarray):
        return list(thing)
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, FunctionType):
        return [thing.__qualname__] if _is_installed(thing.__code__.co_filename) else _read_by(thing, scalars)
    if isinstance(thing, type):
        return [
            thing.__qualname__,
            *(each for each in vars(thing).values() if isinstance(each, FunctionType)),
        ]
    if hasattr(thing, "__wrapped__"):
        return [thing.__wrapped__]
    if hasattr(thing, "to_numpy"):
        return [thing.to_numpy()]
    if hasattr(thing, "tocoo"):
        return [*thing.tocoo().coords, thing.tocoo().data]
    if hasattr(thing, "adj") and hasattr(thing, "edges"):
        return list(thing.edges(data=True))
    if callable(thing) and hasattr(thing, "__dict__"):
        source = "".join(
            _source(each)
            for each in vars(type(thing)).values()
            if getattr(each, "__name__", "") == "__call__"
        )
        return [type(thing), {name: each for name, each in vars(thing).items() if not _changes(source, name)}]
    return [type(thing).__name__]


def _source(function: Any) -> str:
    with suppress(OSError, TypeError, SyntaxError):
        return _code_lines(inspect.getsource(function))
    code = getattr(function, "__code__", None)
    return (
        repr((code.co_code, code.co_names, [each for each in code.co_consts if isinstance(each, SCALARS)]))
        if code
        else ""
    )


def _changes(source: str, name: str) -> bool:
    """Whether the code changes this thing, which makes it a log or a memo rather than data."""
    return re.search(CHANGES.format(re.escape(name)), source) is not None


def _read_by(function: FunctionType, scalars: bool) -> list[Any]:
    code, source = function.__code__, _source(function)
    named = {
        name: function.__globals__[name] for name in sorted(_names_in(code)) if name in function.__globals__
    }
    modules = [*filter(inspect.ismodule, named.values()), *_imported_within(code)]
    named.update(_reached_in(modules, _names_in(code)))
    named = {name: each for name, each in named.items() if scalars or not isinstance(each, SCALARS)}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            named[name] = cell.cell_contents
    data = [each for name, each in named.items() if not _changes(source, name) and not inspect.ismodule(each)]
    # Two lambdas on one line have the same source.
    constants = (
        [each for each in code.co_consts if isinstance(each, SCALARS)] if code.co_name == "<lambda>" else []
    )
    return [source, constants, function.__defaults__, function.__kwdefaults__, *data]
