"""A status line on a terminal, for work that takes long enough to need one."""

import sys
import threading
from time import perf_counter
from typing import Self

from submax.cli.text import number, printable
from submax.oracle.monitor import Progress

DELAY_SECONDS = 0.4


class StatusLine:
    def __init__(self, text: str, quiet: bool) -> None:
        self.text = text
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._draw, daemon=True)
        self._shown = not quiet and sys.stderr.isatty()

    def __enter__(self) -> Self:
        if self._shown:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._shown:
            self._thread.join()

    def show(self, progress: Progress) -> None:
        parts = [_stage_text(progress), f"{progress.size:,} items"]
        if progress.value > -float("inf"):
            parts.append(f"value {number(progress.value)}")
        parts.append(
            f"{progress.queries:,} queries" if progress.bound is None else f"bound {number(progress.bound)}"
        )
        self.text = ", ".join(parts)

    def show_stage(self, progress: Progress) -> None:
        """For work that has no set to speak of."""
        self.text = _stage_text(progress)

    def _draw(self) -> None:
        started = perf_counter()
        if self._done.wait(DELAY_SECONDS):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        spinner = Spinner("dots")
        console = Console(stderr=True)
        with Live(
            spinner, console=console, transient=True, auto_refresh=False, redirect_stdout=False
        ) as live:
            while True:
                line = f"{perf_counter() - started:.0f} s  {printable(self.text)}"
                spinner.update(text=Text(line[: console.width - 3]))
                live.refresh()
                if self._done.wait(0.1):
                    return


def _stage_text(progress: Progress) -> str:
    return progress.stage if progress.share is None else f"{progress.stage} {int(100 * progress.share)}%"
