"""Everything that submax raises on purpose."""

from collections.abc import Hashable, Iterable


class SubmaxError(Exception):
    """The base of submax's errors.

    Attributes:
        args: The message, which names the cause and the remedy.
    """


class InputError(SubmaxError, ValueError):
    """The data cannot be used as given.

    Attributes:
        args: The message, which names the fault, its place where that is known, and the remedy.
    """


class UsageError(SubmaxError, ValueError):
    """A setting is out of range, unknown, or does not apply.

    Attributes:
        args: The message, which names the setting and the remedy.
    """


class OutOfTime(SubmaxError):
    """The time limit ran out before there was any answer."""


class FunctionError(SubmaxError):
    """The user's own function failed.

    Attributes:
        args: The message, which says how it failed.
        ids: The set that it failed on, or None where that is not known.
    """

    ids: list[Hashable] | None = None


def unknown_name(kind: str, name: object, known: Iterable[str]) -> UsageError:
    from difflib import get_close_matches

    names = list(known)
    close = get_close_matches(str(name).lower().replace("_", "-"), names, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(names)}."
    return UsageError(f"There is no {kind} {name!r}. {hint}")


def flag(setting: str, value: object = None) -> str:
    """A keyword argument as it is spelt on the command line."""
    if value is False:
        setting = {"directed": "undirected", "submodular": "not_submodular"}.get(setting, f"no_{setting}")
    return "--" + setting.replace("_", "-")


def excerpt(value: object) -> str:
    """A user's value, quoted and short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def described(error: BaseException) -> str:
    return type(error).__name__ + (f": {str(error)[:300]}" if str(error) else "")
