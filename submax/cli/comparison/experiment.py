"""Running `bench` on one input after another, with what is in the file of results left out."""

import hashlib
import io
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

from submax import __version__
from submax.bench.grid import Grid, Record, Run
from submax.bench.results import ResultsFile, digest_of, digest_of_file
from submax.bench.variants import Variant, default_algorithms, variants_of
from submax.cli.files import input_paths
from submax.cli.inputs import Notices, load_inputs
from submax.cli.progress import StatusLine
from submax.objectives.extras import given_members
from submax.objectives.protocols import held
from submax.solve.tasks import size_of, task_of
from submax.support.cores import using


@dataclass(eq=False, repr=False)
class Experiment:
    objective: str
    flags: Mapping[str, Any]  # of the objective and its reader
    limits: Mapping[str, Any]
    id_files: Mapping[str, str | None]  # include and exclude
    algorithms: Sequence[str]  # none for the default ones
    also: Sequence[str]  # the baseline, if it is not among them
    settings: Mapping[str, Any]
    sizes: Sequence[int | str]
    seeds: Sequence[int]
    jobs: Sequence[int]
    options: dict[str, Any]  # for `maximize`
    bound: bool
    scheduler: str | None
    results: ResultsFile | None
    notices: Notices
    variants: dict[str, Variant] = field(default_factory=dict)  # of the first input, and then of all
    _ended: dict[tuple[int, int], Record] = field(default_factory=dict)

    @property
    def records(self) -> list[Record]:
        """Of the runs that have ended, in the order of the grids."""
        return [self._ended[place] for place in sorted(self._ended)]

    def run(self, paths: Sequence[str], is_shown: bool) -> Iterator[Record]:
        for number, path in enumerate(paths):
            yield from self._run_on(number, path, is_shown)

    def _run_on(self, number: int, path: str, is_shown: bool) -> Iterator[Record]:
        started = perf_counter()
        described = self._described(path)
        grid = self._grid(path)
        read = perf_counter() - started
        places = {run: (number, at) for at, run in enumerate(grid.runs())}
        methods = {name: self._digest_of_method(variant) for name, variant in grid.variants.items()}
        # A function may be named by its module, which is no file among the inputs.
        own = getattr(grid.objective, "file", None)
        source = digest_of_file(own) if own and os.path.isfile(own) else None
        setup = [described, source, self.bound, __version__]
        digests = {run: digest_of(setup, methods[run.variant], run) for run in places}
        for run in places:
            if self.results and (record := self.results.recall(digests[run])):
                self._ended[places[run]] = record
                yield record
        missing = [run for run in places if places[run] not in self._ended]
        with using(max(self.jobs)):
            self.notices.add(grid.forecasts() if missing else ())
        status = StatusLine("starting", self.notices.quiet or not is_shown)

        def starting(run: Run) -> Any:
            status.text = f"run {places[run][1] + 1} of {len(places)}: {run.variant}, k = {run.k:,}"
            return self.notices.forecaster(f"{run.variant} at k = {run.k:,}")

        with status:
            for run, record in grid.records(missing, starting, self.scheduler):
                if seconds := record.get("seconds"):
                    seconds.update(read=read, total=read + seconds["total"])
                record.update(described, algorithm_digest=methods[run.variant], run_digest=digests[run])
                self._ended[places[run]] = record
                if self.results:
                    self.results.add(record)
                yield record

    def _grid(self, path: str) -> Grid:
        include, exclude = self.id_files["include"], self.id_files["exclude"]
        objective, (included,), excluded, constraints = load_inputs(
            self.objective, path, self.flags, self.notices, include, exclude=exclude, limits=self.limits
        )
        objective = held(objective, "bench")
        sizes = [size for each in self.sizes if (size := size_of(each, objective.labels)) is not None]
        has_minimums = False
        if self.limits:
            largest = max(sizes) if sizes else None
            posed, allowed = task_of(objective, largest, included, excluded, constraints=constraints)
            sizes = sizes or [allowed.k - len(given_members(posed))]
            has_minimums = allowed.limits is not None and bool(allowed.limits.least.any())
        if not self.variants:
            names = self.algorithms or default_algorithms(objective, constraints, has_minimums)
            self.variants = variants_of([*names, *self.also], self.settings)
        id_lists = {"include": included, "exclude": excluded}
        return Grid(
            objective,
            self.variants,
            sizes,
            self.seeds,
            self.jobs,
            self.bound,
            id_lists,
            constraints,
            self.options,
        )

    def _described(self, path: str) -> Record:
        """The digest is the input's SHA-256, or where further files have a part, one of all of theirs."""
        flags = {**self.flags, **self.limits, **{name: file for name, file in self.id_files.items() if file}}
        others = [*self.id_files.values(), *input_paths(self.objective, self.flags, self.limits)]
        digests = [_digest_of_input(each) for each in (path, *others) if each == path or _is_file(each)]
        return {
            "file": path,
            "objective": self.objective,
            "flags": flags,
            "input_digest": digests[0] if len(digests) == 1 else digest_of(digests),
        }

    def _digest_of_method(self, variant: Variant) -> str:
        choice = variant.choice
        source = choice.file and digest_of_file(choice.file)
        settings = choice.settings(variant.settings) if not choice.algorithm.is_own else variant.settings
        return digest_of(choice.name, settings, source, self.options)


def _is_file(path: str | None) -> bool:
    return bool(path) and (path == "-" or os.path.exists(path or ""))


def _digest_of_input(path: Any) -> str:
    if path != "-":
        return digest_of_file(path)
    if sys.stdin is None or sys.stdin.isatty():
        return ""
    content = sys.stdin.buffer.read()
    sys.stdin = io.TextIOWrapper(io.BytesIO(content))
    return hashlib.sha256(content).hexdigest()
