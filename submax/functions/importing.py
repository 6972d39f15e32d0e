"""Finding the function that `FILE.py:function` or `module:function` names."""

import inspect
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from importlib.util import decode_source
from operator import attrgetter
from types import ModuleType
from typing import Any, NamedTuple

from submax.errors import FunctionError, InputError, UsageError, described
from submax.functions.caller import last_place


class Origin(NamedTuple):
    """Enough to make the function again where its file is not."""

    file: str
    source: str
    name: str

    def module(self) -> ModuleType:
        stem = os.path.splitext(os.path.basename(self.file))[0]
        # Its own name might hide a module that is in use, as random.py would.
        module = ModuleType(f"submax_user_{stem if stem.isidentifier() else 'file'}")
        module.__file__ = self.file
        sys.modules[module.__name__] = module
        exec(compile(self.source, self.file, "exec"), vars(module))
        return module


def file_of(function: Callable[..., Any], origin: Origin | None) -> str | None:
    """Where the user's own lines are."""
    if origin:
        return origin.file
    inner = inspect.unwrap(function.func if isinstance(function, partial) else function)
    for thing in inner, type(inner):
        with suppress(TypeError, OSError):
            return inspect.getfile(thing)
    return None


def import_function(spec: str) -> tuple[Callable[..., Any], Origin | None]:
    function, origin = import_named(spec)
    if not callable(function):
        where, _, name = spec.rpartition(":")
        raise InputError(f"{name} in {where} is not a function. Name one that takes a list of ids.")
    return function, origin


def import_named(spec: str) -> tuple[Any, Origin | None]:
    where, _, name = spec.rpartition(":")
    if not where or not all(part.isidentifier() for part in name.split(".")):
        raise UsageError(f"{spec!r} names no function. Write it as FILE.py:function or module:function.")
    origin = _origin(where, name) if where.endswith(".py") or os.sep in where else None
    folder = os.path.dirname(origin.file) if origin else os.getcwd()
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        module = origin.module() if origin else import_module(where)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        place = origin and last_place(error, origin.file)
        number = error.lineno if isinstance(error, SyntaxError) else place and place[1]
        line = f", line {number}" if number else ""
        raise FunctionError(f"{where}{line}: loading it raised {described(error)}. Correct that.") from None
    try:
        function = attrgetter(name)(module)
    except AttributeError:
        own = [
            each
            for each, value in vars(module).items()
            if getattr(value, "__module__", None) == module.__name__
        ]
        raise InputError(f"{where} has no {name}. It defines: {', '.join(own) or 'no function'}.") from None
    return function, origin


def _origin(path: str, name: str) -> Origin:
    try:
        with open(path, "rb") as file:
            return Origin(os.path.abspath(path), decode_source(file.read()), name)
    except OSError as error:
        raise InputError(f"{path}: {str(error.strerror).lower()}. Check the path.") from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path}: this is not Python source in UTF-8. Save it so.") from None
