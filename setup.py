"""Compile the kernels. Everything else about the package is in pyproject.toml."""

import os
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# For fuzzing: check every index. Such a build is thrown away, so it had better be quick.
CHECKED = os.environ.get("SUBMAX_CHECKED") == "1"
# For wheels: one for all versions of Python, perhaps for another processor, as in aarch64-linux-gnu.2.17.
STABLE_ABI = os.environ.get("SUBMAX_ABI3") == "1"
ZIG_TARGET = os.environ.get("SUBMAX_ZIG_TARGET")
# Contracted multiply-adds would make gains, and so ties, differ between processors.
FLAGS = ["-O1" if CHECKED else "-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]
# Cython's memoryview support is compiled once, here, and not into every kernel.
SHARED = "submax.kernels._cython"
KERNELS = Path("submax/kernels")


def runs(compiler):
    """macOS has a cc that only offers to install one."""
    try:
        return subprocess.run([*shlex.split(compiler), "--version"], capture_output=True).returncode == 0
    except OSError:
        return False


def choose_compiler():
    """Python's own, or any other, or else Zig's from PyPI. Return what the build must install for that."""
    usual = sysconfig.get_config_var("CC") or "cc"
    if not ZIG_TARGET and (sys.platform == "win32" or "CC" in os.environ or runs(usual)):
        return []
    other = None if ZIG_TARGET else next(filter(runs, ["cc", "gcc", "clang"]), None)
    target = ["-target", ZIG_TARGET] if ZIG_TARGET else []
    compiler = other or shlex.join([sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", *target])
    unresolved = " -undefined dynamic_lookup" * (sys.platform == "darwin")
    # Python's flags are for its own compiler.
    os.environ.update(CC=compiler, LDSHARED=f"{compiler} -shared -s{unresolved}", CFLAGS="-DNDEBUG -fwrapv")
    return [] if other else ["ziglang>=0.13"]


def extension(name, source):
    return Extension(
        name,
        [source],
        depends=[header.as_posix() for header in KERNELS.glob("*.h")],
        include_dirs=[KERNELS.as_posix()],
        extra_compile_args=[] if sys.platform == "win32" else FLAGS,
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else [],
        py_limited_api=STABLE_ABI,
    )


extensions = [
    extension(".".join(source.with_suffix("").parts), source.as_posix())
    for source in sorted(KERNELS.rglob("*.pyx"))
]

setup(
    setup_requires=choose_compiler(),
    ext_modules=cythonize(
        [*extensions, extension(SHARED, "submax/kernels/_cython.c")],
        build_dir="build/cython",
        # Elsewhere each worker would run this file again.
        nthreads=os.cpu_count() if sys.platform == "linux" and sys.version_info < (3, 14) else 0,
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
    options={
        "build_ext": {"parallel": os.cpu_count()},
        "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {},
    },
)
