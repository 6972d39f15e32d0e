"""A comparison as a table for a paper, with the best figures in bold. Names stay text."""

import re
from collections.abc import Callable

from submax.cli.comparison.tables import Layout, Row
from submax.cli.text import printable

LATEX = {
    **{each: f"\\{each}" for each in "&%$#_{}"},
    # After the end of a row, these two would be its arguments.
    **{each: f"{{{each}}}" for each in "[*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "±": r"$\pm$",
    "ε": r"$\varepsilon$",
}
LEFT = ("input", "algorithm")


def latex_text(text: str) -> str:
    """Two hyphens would become a dash."""
    return re.sub("-(?=-)", "-{}", "".join(LATEX.get(each, each) for each in printable(text)))


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|#&~$]", r"\\\g<0>", printable(text))


def latex_table(layout: Layout) -> str:
    """A tabular for the package booktabs. The notes are comments, for the caption."""
    headings = [*layout.labels, *layout.measures]
    lines = [f"% {printable(each)}" for each in (layout.legend, *layout.warnings, *layout.footnotes)]
    lines += [
        f"\\begin{{tabular}}{{{''.join('l' if each in LEFT else 'r' for each in headings)}}}",
        r"\toprule",
    ]
    lines.append(" & ".join("$k$" if each == "k" else each for each in headings) + r" \\")
    for row in layout.rows:
        lines += [r"\midrule"] * row.opens_block
        lines.append(" & ".join(_cells(row, latex_text, r"\textbf{{{}}}")) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def markdown_table(layout: Layout) -> str:
    headings = [*layout.labels, *layout.measures]
    rows = [headings, ["---" if each in LEFT else "--:" for each in headings]]
    rows += [_cells(row, markdown_text, "**{}**") for row in layout.rows]
    notes = [f"\n{markdown_text(each)}\n" for each in (layout.legend, *layout.warnings, *layout.footnotes)]
    return "".join([*(f"| {' | '.join(row)} |\n" for row in rows), *notes])


def _cells(row: Row, escaped: Callable[[str], str], bold: str) -> list[str]:
    figures = zip(map(escaped, row.figures), row.is_best, strict=True)
    return [*map(escaped, row.labels), *(bold.format(each) if is_best else each for each, is_best in figures)]
