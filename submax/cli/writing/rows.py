"""`--rows`: the chosen rows of the input, or of a table that goes with it."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

from submax.cli.files import check_rows_name
from submax.objectives.base import Objective
from submax.objectives.protocols import input_positions, input_rows


def row_writer(
    objective: Objective, output: str, companion_path: str | None, encoding: str | None
) -> Callable[[Sequence[Hashable]], bytes]:
    """It gives the file for some ids. All that could fail is tried now, before the work."""
    if companion_path is None:
        input_rows(objective, [])
        check_rows_name(output, objective.report.facts["format"])
        return partial(input_rows, objective)
    from submax.readers.tables.companion import read_companion

    labels = objective.labels
    positions = input_positions(objective, labels.listed())
    height = max(len(labels) + objective.report.facts.get("rows_dropped", 0), int(positions.max()) + 1)
    companion = read_companion(companion_path, labels, positions, height, encoding)
    check_rows_name(output, companion.form)
    return lambda ids: companion.extract(companion.rows[labels.find(ids)])
