"""Tables as text, for a terminal or a file."""

import io
from collections.abc import Iterable, Mapping

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from submax.cli.streams import results
from submax.cli.text import printable


def rendered(parts: Iterable[RenderableType], to_file: bool = False, least_width: int = 0) -> str:
    """Styled and fitted if it goes to a terminal. No text is read as markup."""
    screen = Console()
    terminal = not to_file and results().isatty()
    text = io.StringIO()
    console = Console(
        file=text,
        width=screen.width if terminal else max(100, least_width),
        force_terminal=terminal,
        markup=False,
        emoji=False,
        highlight=False,
    )
    for part in parts:
        console.print(part)
    return "".join(f"{line.rstrip()}\n" for line in text.getvalue().splitlines())


def plain_table(*headings: str, right: Iterable[str] = ()) -> Table:
    table = Table(box=None, pad_edge=False, header_style="bold")
    for heading in headings:
        table.add_column(heading, justify="right" if heading in right else "left", overflow="fold")
    return table


def facts_table(rows: Mapping[str, str | Text]) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for label, content in rows.items():
        table.add_row(label, Text(printable(content)) if isinstance(content, str) else content)
    return table
