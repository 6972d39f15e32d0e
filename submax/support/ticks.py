"""How long work learns that it must stop, and tells how far it has come."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

Check = Callable[[], None]


@dataclass
class Stage:
    name: str
    total: float
    done: float = 0

    @property
    def share(self) -> float:
        return min(self.done / self.total, 1.0) if self.total else 1.0


class _Present(threading.local):
    check: Check | None = None
    stage: Stage | None = None


_present = _Present()
_counting = threading.Lock()


class Abandoned(Exception):
    """Ends a helper's work once another thread has failed. The caller sees only that failure."""


def tick() -> None:
    """Raises if the work must stop, on whichever thread it runs. Outside a run it does nothing."""
    if check := _present.check:
        check()


def present_stage() -> Stage | None:
    return _present.stage


@contextmanager
def ticking(check: Check | None, stage: Stage | None = None) -> Iterator[None]:
    """Within it, `tick` on this thread calls `check`."""
    before = _present.check, _present.stage
    _present.check, _present.stage = check, stage
    try:
        yield
    finally:
        _present.check, _present.stage = before


@contextmanager
def counted(name: str | None, total: float) -> Iterator[Callable[[float], None]]:
    """Progress shows the name, unless this is part of other named work.

    It gives a function, for any thread, that adds to how much of `total` is done, and ticks.
    """
    stage = Stage(name or "", total)

    def advance(amount: float) -> None:
        with _counting:
            stage.done += amount
        tick()

    with ticking(_present.check, _present.stage or (stage if name else None)):
        if name:
            tick()
        yield advance


class Team:
    """Threads that work for the one that made this. They tick as it does, and stop once any has failed."""

    def __init__(self) -> None:
        self.failures: list[BaseException] = []
        self._check, self._stage = _present.check, _present.stage

    def _tick(self) -> None:
        if self.failures:
            raise Abandoned
        if self._check:
            self._check()

    @contextmanager
    def joined(self) -> Iterator[None]:
        """What is raised within it is kept in `failures`, whose first is the cause of the others."""
        try:
            with ticking(self._tick, self._stage):
                yield
        except BaseException as failure:
            self.failures.append(failure)

    def raise_failure(self) -> None:
        if self.failures:
            # Ctrl-C must not be lost behind a time limit.
            interrupts = (each for each in self.failures if isinstance(each, KeyboardInterrupt))
            raise next(interrupts, self.failures[0])
