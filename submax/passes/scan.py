"""All that it takes to make one more pass over an input."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

from submax.passes.loading import Job, Loading, Share
from submax.passes.runner import Mapper, Runner

T = TypeVar("T")


class Scan(NamedTuple):
    runner: Runner
    loading: Loading
    jobs: Sequence[Job]

    def total(self, name: str, mapper: Mapper[T]) -> T:
        found = self.runner.total(name, self.loading, self.jobs, mapper)
        assert found is not None
        return found

    def each(self, name: str, mapper: Mapper[T]) -> Iterator[T]:
        return self.runner.each(name, self.loading, self.jobs, mapper)

    def shared_out(self, parts: int, stream: int) -> "Scan":
        """Over the parts of a random partition. Each reads all shards, so that no row need travel."""
        stretches = [stretch for job in self.jobs for stretch in job.stretches]
        return self._replace(jobs=[Job(stretches, Share(part, parts, stream)) for part in range(parts)])
