"""Compile the kernels. Everything else about the package is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Contracted multiply-adds would make gains, and so ties, differ between processors.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]
# Cython's memoryview support is compiled once, here, and not into every kernel.
SHARED = "submax.kernels._cython"
# For fuzzing: check every index, at some cost in speed.
CHECKED = os.environ.get("SUBMAX_CHECKED") == "1"
KERNELS = Path("submax/kernels")

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        depends=[header.as_posix() for header in KERNELS.glob("*.h")],
        include_dirs=[KERNELS.as_posix()],
        extra_compile_args=FLAGS,
    )
    for source in sorted(KERNELS.rglob("*.pyx"))
]
extensions.append(Extension(SHARED, ["submax/kernels/_cython.c"], extra_compile_args=FLAGS))

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
