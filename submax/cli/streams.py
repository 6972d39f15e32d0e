"""Keeping results apart from whatever a user's function prints."""

import os
import sys
from contextlib import redirect_stdout
from typing import TextIO

import click

RESULTS = "submax.results"


def results() -> TextIO:
    """Where results go: what standard output was when the command began."""
    context = click.get_current_context(silent=True)
    diverted: TextIO | None = context.meta.get(RESULTS) if context else None
    return diverted or sys.stdout


def divert_prints() -> None:
    """From now on, whatever else is printed goes to standard error: by Python, C or a child process."""
    context = click.get_current_context()
    if RESULTS in context.meta:
        return
    sys.stdout.flush()
    encoding = sys.stdout.encoding
    if sys.stdout is sys.__stdout__:
        # For good, since a thread or an exit handler may print after the result.
        context.meta[RESULTS] = os.fdopen(os.dup(1), "w", encoding=encoding)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
    else:
        context.meta[RESULTS] = sys.stdout
        context.with_resource(redirect_stdout(sys.stderr))
