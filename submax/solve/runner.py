"""Runs a plan's stages over one record, and ends them at the time limit or on Ctrl-C."""

from collections.abc import Iterable

from submax.objectives.protocols import InShards
from submax.result import Result
from submax.solve.plan import plan_in_memory
from submax.solve.report import report
from submax.solve.state import Plan, SolveState, Stage
from submax.support.cores import using
from submax.support.memory import keep_freed_memory


def solve(run: SolveState) -> Result:
    keep_freed_memory()
    if run.settings.traces:
        from submax.solve.trace import Trace

        run.trace = Trace()
        run.tally.history = []
    with run.cleanup:
        plan = _plan_for(run)
        _run_until_stopped(run, plan.search)
        with using(run.settings.jobs):
            for stage in plan.answer:
                stage(run)
            return report(run)


def _run_until_stopped(run: SolveState, stages: Iterable[Stage]) -> None:
    with run.monitor.noting_stops(), using(run.settings.jobs, run.monitor.tick):
        for stage in stages:
            stage(run)


def _plan_for(run: SolveState) -> Plan:
    if isinstance(run.objective, InShards):
        from submax.solve.sharded.answer import nothing_chosen
        from submax.solve.sharded.plan import gather, plan_by_passes

        if (plan := plan_by_passes(run)) is not None:
            return plan
        _run_until_stopped(run, [gather])
        if run.monitor.stop_reason is not None:
            raise nothing_chosen(run)
    return plan_in_memory(run)
