"""From what a user names as the algorithm to the algorithm, with its settings."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from submax.algorithms.registry import ALGORITHMS, ON_DISTANCES
from submax.algorithms.spec import Algorithm
from submax.errors import UsageError, excerpt

if TYPE_CHECKING:
    from submax.functions.importing import Origin

WORDS = {"true": True, "false": False}


class Choice(NamedTuple):
    name: str
    algorithm: Algorithm
    stated: Mapping[str, Any]  # the settings that stand after its name, which overrule all others
    origin: "Origin | None" = None

    @classmethod
    def of(cls, named: "str | Callable[..., Any] | Algorithm | Choice") -> "Choice":
        if isinstance(named, Choice):
            return named
        if not isinstance(named, str):
            algorithm = _own(named)
            return cls(getattr(algorithm.steps, "__name__", "algorithm"), algorithm, {})
        parts = named.split(":")
        stated: dict[str, Any] = {}
        while len(parts) > 1 and "=" in parts[-1]:
            setting, _, text = parts.pop().partition("=")
            stated.setdefault(setting.strip().replace("-", "_"), _value_of(text.strip()))
        name = ":".join(parts)
        if name.endswith(".py"):
            raise UsageError(f"Name the function too, as in --alg {name}:steps.")
        if len(parts) == 1:
            return cls(name, (ON_DISTANCES if name in ON_DISTANCES else ALGORITHMS)[name], stated)
        if parts[0] in ALGORITHMS:
            raise UsageError(
                f"{excerpt(named)} has a setting without a value. Write it as in atg:epsilon=0.2."
            )
        from submax.functions.importing import import_named

        found, origin = import_named(name)
        return cls(name, _own(found), stated, origin)

    def settings(self, others: Mapping[str, Any]) -> dict[str, Any]:
        return self.algorithm.settings(self.name, {**others, **self.stated})

    @property
    def file(self) -> str | None:
        """Where the user's own lines are."""
        from submax.functions.importing import file_of

        return file_of(self.algorithm.steps, self.origin) if self.algorithm.is_own else None


def _own(thing: Any) -> Algorithm:
    algorithm = thing if isinstance(thing, Algorithm) else Algorithm(thing)
    if not callable(algorithm.steps):
        raise UsageError(f"Expected an algorithm's name, or a generator function, not {excerpt(thing)}.")
    if callable(algorithm.guarantee):
        try:
            inspect.signature(algorithm.guarantee).bind(None, None)
        except TypeError:
            raise UsageError(
                "A guarantee that is a function takes two arguments: the case and the settings."
            ) from None
    # A target is reached by greedy, which would then stand under another's name.
    takes = tuple(each for each in algorithm.takes if each != "target")
    return algorithm._replace(is_own=True, takes=takes, adapts=False, is_greedy=False)


def _value_of(text: str) -> Any:
    for kind in int, float:
        with suppress(ValueError):
            return kind(text)
    return WORDS.get(text.lower(), text)
