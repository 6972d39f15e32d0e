"""Solving a model with SciPy's HiGHS.

HiGHS cannot be interrupted, may overrun its time limit and may print. So every model goes to a process
of its own, which runs this file. highspy's callbacks would not spare it: many seconds pass between them.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

OPTIMAL, LIMIT, INFEASIBLE = 0, 1, 2  # SciPy's statuses
Arrays = Mapping[str, Any]


def solved(problem: Arrays) -> Arrays:
    """Return the chosen flags, if any set was found, and a bound, which is infinite if none was.

    Unless it is "finished" or "timed_out", HiGHS failed, and only its "message" is of use.
    """
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    items = len(problem["fixed"])
    profits = problem["profits"]
    matrix = sparse.csr_array(
        (problem["data"], problem["indices"], problem["starts"]), shape=(len(problem["most"]), len(profits))
    )
    is_item = np.arange(len(profits)) < items
    lowest = np.zeros(len(profits))
    lowest[:items] = problem["fixed"]
    options: Any = {"mip_rel_gap": 0, "time_limit": float(problem["seconds"])}
    if problem.get("nodes", 0):
        options["node_limit"] = int(problem["nodes"])
    found = milp(
        -profits,
        integrality=is_item.astype(int),
        bounds=Bounds(lowest, 1),
        constraints=LinearConstraint(matrix, problem["least"], problem["most"]),
        options=options,
    )
    bound = found.mip_dual_bound if found.status in (OPTIMAL, LIMIT) else None
    return {
        "chosen": np.zeros(0, bool) if found.x is None else found.x[:items] > 0.5,
        "bound": np.inf if bound is None else -bound,
        "infeasible": found.status == INFEASIBLE,
        "finished": found.status == OPTIMAL,
        # The limit on iterations has the same status.
        "timed_out": found.status == LIMIT and "time limit" in found.message.lower(),
        "message": found.message,
    }


def solved_apart(problem: Arrays, tick: Callable[[], None]) -> Arrays | None:
    """`tick` is called while waiting, and may raise. None if the solver died, as it does without memory."""
    with tempfile.TemporaryDirectory(prefix="submax-") as folder:
        question, answer = Path(folder, "model.npz"), Path(folder, "answer.npz")
        np.savez(question, **problem)
        command = [sys.executable, "-P", __file__, str(question), str(answer)]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as solver:
            try:
                while solver.poll() is None:
                    tick()
                    with suppress(subprocess.TimeoutExpired):
                        solver.wait(0.05)
            finally:
                solver.kill()
        if not answer.exists():
            return None
        with np.load(answer) as arrays:
            return dict(arrays)


def _end_with_parent() -> None:
    import os

    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    import threading

    threading.Thread(target=_end_with_parent, daemon=True).start()
    np.savez(sys.argv[2], **solved(dict(np.load(sys.argv[1]))))
