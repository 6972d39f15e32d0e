"""Keeping users' text as text, in terminals and in spreadsheets."""

import sys

import click

from submax.support.text import printable as printable


def spreadsheet_safe(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def number(value: float | None) -> str:
    if value is None:
        return "?"
    if value == round(value) and abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:,.2f}" if 1e4 <= abs(value) < 1e15 else f"{value:,.6g}"


def say(label: str, message: str = "") -> None:
    """One line on standard error. On a terminal it breaks between words, so that flags stay whole."""
    line = f"{label}: {printable(message)}" if message else label
    if sys.stderr.isatty():
        import shutil
        import textwrap

        width = shutil.get_terminal_size().columns
        line = textwrap.fill(
            line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    styled = click.style(label, fg="red" if label == "Error" else "yellow", bold=True)
    click.echo(styled + line.removeprefix(label), err=True)
