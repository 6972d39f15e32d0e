"""Set systems with a row for each item and an element that it covers."""

from submax.data.roles.pairs import heads_pairs, pair_columns
from submax.data.set_system import SetSystem, sets_of_pairs
from submax.errors import InputError
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.columns import Columns
from submax.readers.text.layout import find_layout


def pairs_in_text(source: Source, options: ReadOptions, requested: str | None) -> SetSystem | None:
    """None for a graph or other sets, which are then read from the untouched `source`."""
    trial = source.fresh()
    forced = requested == "pairs"
    try:
        layout = find_layout(trial, options)
        if layout.header is None and options.header is None and heads_pairs(layout.rows[0].cells):
            first = layout.rows[0].cells
            if not any(set(first) & set(row.cells) - {""} for row in layout.rows[1:]):
                trial = source.fresh()
                layout = find_layout(trial, options.but(header=True))
    except InputError:
        if forced:
            raise
        return None
    if not forced and (layout.header is None or (requested == "sets" and not heads_pairs(layout.names))):
        return None
    if not forced and 2 * sum(len(row.cells) != layout.width for row in layout.rows) > len(layout.rows):
        return None
    chosen = options.columns_in(layout)
    said = len(trial.report.notices)
    found = pair_columns(layout, layout.filled_columns()[layout.has_index() :], chosen, forced)
    if found is None:
        source.report.notices += trial.report.notices[said:]
        return None
    item, element = found
    columns = Columns(layout, [[item], [element]], [])
    columns.check_stray_ids(0, [item])
    items, elements = zip(columns.labels, (columns.codes[item], columns.codes[element]), strict=True)
    trial.report.facts["format"] = "pairs"
    return sets_of_pairs(layout, found, items, elements)
