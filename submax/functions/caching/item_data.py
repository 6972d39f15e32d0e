"""A hint that the data of single items has changed, which a few recorded sets would not show.

It refuses nothing, and only makes the check wider. So it may miss data, or change without cause.
"""

import gc
import hashlib
import inspect
import sys
from collections import deque
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from submax.functions.caching.fingerprint import digest

MOST_OBJECTS = 100_000
MOST_DEPTH = 6
CONTAINERS = (list, tuple, dict, set, frozenset)
SCALARS = (str, bytes, int, float, type(None), np.generic)

# By a container's id and the depth left: the container, which keeps its id taken, and its digest.
Texts = dict[tuple[int, int], tuple[Any, str]]


def item_data_digest(function: Any, n: int) -> str:
    """Of what the function refers to that may hold an entry for each item: arrays, and containers of n."""
    # What was seen is kept, so that nothing else can get its id.
    found = set()
    seen = {id(function): function}
    waiting = deque([function])
    texts: Texts = {}
    while waiting:
        thing = waiting.popleft()
        kind = type(thing)
        is_array = issubclass(kind, np.ndarray) and thing.size >= n
        if is_array or (issubclass(kind, CONTAINERS) and len(thing) == n):
            found.add(_text(thing, MOST_DEPTH, texts))
        for each in _referred_to(thing):
            if id(each) not in seen and len(seen) < MOST_OBJECTS and not issubclass(type(each), SCALARS):
                seen[id(each)] = each
                waiting.append(each)
    return digest(" ".join(sorted(found)))


def _referred_to(thing: Any) -> list[Any]:
    kind = type(thing)
    if issubclass(kind, FunctionType | ModuleType | type) and not _is_the_users(thing):
        return []
    if kind is FunctionType:
        named = [thing.__globals__.get(name) for name in _names_in(thing.__code__)]
        return [thing.__closure__, thing.__defaults__, thing.__kwdefaults__, *named]
    if issubclass(kind, ModuleType):
        return [each for name, each in vars(thing).items() if not name.startswith("__")]
    return gc.get_referents(thing)


def _is_the_users(thing: Any) -> bool:
    name = str(thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", ""))
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    package = name.partition(".")[0]
    return package != "submax" and package not in sys.stdlib_module_names and "-packages" not in file


def _names_in(code: CodeType) -> list[str]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]


def _text(thing: Any, depth: int, texts: Texts) -> str:
    kind = type(thing)
    if issubclass(kind, SCALARS):
        # Python refuses to write a very long number, such as a bit set, in decimal.
        return hex(thing) if issubclass(kind, int) else str(thing)
    if issubclass(kind, np.ndarray) and not thing.dtype.hasobject:
        return hashlib.sha256(np.ascontiguousarray(thing).view(np.uint8).data).hexdigest()
    if not depth or not issubclass(kind, (*CONTAINERS, np.ndarray)):
        return ""
    if (id(thing), depth) not in texts:
        held = (
            thing.items() if issubclass(kind, dict) else thing.flat if issubclass(kind, np.ndarray) else thing
        )
        parts = [_text(each, depth - 1, texts) for each in held]
        if issubclass(kind, dict | set | frozenset):
            parts.sort()
        texts[id(thing), depth] = thing, digest(" ".join(parts))
    return texts[id(thing), depth][1]
