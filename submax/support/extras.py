"""Libraries that only some features need."""

from importlib import import_module
from types import ModuleType

from submax.errors import SubmaxError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise SubmaxError(
            f"{purpose} needs {package}, of the extra '{extra}'. Install it with: pip install {package} "
            f'(or, in a clone of submax: pip install ".[{extra}]").'
        ) from None
