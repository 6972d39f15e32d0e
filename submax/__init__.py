"""Pick the best k items under a submodular objective. The public names load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from submax import moved

__version__ = "0.1.0"

moved.install()

if TYPE_CHECKING:
    from submax.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name.startswith("_") and name != "__all__":
        raise AttributeError(f"module 'submax' has no attribute {name!r}")
    try:
        return getattr(import_module("submax.api"), name)
    except AttributeError:
        raise AttributeError(f"module 'submax' has no attribute {name!r}") from None


def __dir__() -> list[str]:
    return [*import_module("submax.api").__all__, "__version__"]
