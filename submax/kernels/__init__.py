"""Compiled hot loops: arrays in, numbers out. Nothing here knows the layers above."""

import os
from importlib.util import find_spec

if find_spec("submax.kernels._cython") is None:
    raise ImportError(
        f"submax's compiled kernels are not built in {os.path.dirname(os.path.dirname(__path__[0]))}. "
        "Run `pip install -e .` there. To use a copy that is installed already, start Python in another "
        "folder, and keep that one out of PYTHONPATH.",
        name=__name__,
    )
