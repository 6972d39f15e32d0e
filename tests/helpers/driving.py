"""Running a subroutine's steps outside `maximize`."""

import time

from submax.algorithms.problem import Problem
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Oracle, Tally
from submax.solve.tasks import task_of


def problem_for(objective, k, seed=0):
    task = task_of(objective, k)
    return Problem(task.state(), task.allowed, seed)


def drive(steps, jobs=1):
    """The result of the steps, and their count."""
    tally = Tally()
    return Oracle(Monitor(0, [], None, None), 1, jobs).run(steps, tally), tally


def wait_until(condition):
    deadline = time.time() + 60
    while not condition():
        assert time.time() < deadline
        time.sleep(0.05)
