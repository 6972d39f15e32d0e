"""How far an algorithm has come, judged from outside: by its branches, and by the size of its set."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Completion(threading.local):
    """Each thread has its own. The present branch stands for the stretch from `start`, of `width`."""

    start = 0.0
    width = 1.0
    filled = 0.0  # the share of k that the present branch has chosen

    @property
    def share(self) -> float:
        return self.start + self.width * self.filled

    @contextmanager
    def branch(self, number: int, count: int) -> Iterator[None]:
        """A fork that comes once a set is growing is a step of that growth, and says nothing more."""
        before = self.start, self.width, self.filled
        if self.filled == 0:
            self.start += self.width * number / count
            self.width /= count
        try:
            yield
        finally:
            if before[2] == 0:
                self.start, self.width, self.filled = before
