"""The weights of elements or nodes, from a column beside the pairs or edges."""

import numpy as np

from submax.data.frame_ids import coded_ids
from submax.data.frames import Frame
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.edges import find_ends
from submax.data.roles.names import position_of
from submax.data.roles.pair_column import PairColumn
from submax.errors import InputError, excerpt
from submax.support.arrays import Floats, as_items


def column_of_frame(frame: Frame, name: str, used: list[str]) -> PairColumn | None:
    if name not in frame.names:
        return None
    at = position_of(frame.names, name, "--weights", frame.error)
    others = [each for each in range(len(frame.names)) if each != at]
    covered = position_of(frame.names, used[1], "", frame.error) if used else find_ends(frame, others)[1]
    if not frame.is_numeric(at) or frame.column(at).ndim > 1:
        raise frame.error(f"column {name} does not hold numbers. Name another for --weights.")
    return PairColumn(frame.title_of(covered), *coded_ids(frame, covered), frame.column(at).astype(float))


def weights_in(column: PairColumn, name: str, labels: Labels, report: Report) -> Floats:
    """A row may leave the weight blank, if another row of that id has it."""
    title, ids, codes, numbers = column
    least, most = np.full(len(ids), np.nan), np.full(len(ids), np.nan)
    np.fmin.at(least, codes, numbers)
    np.fmax.at(most, codes, numbers)
    for at in np.flatnonzero(least < most)[:1].tolist():
        raise report.error(
            f"column {name} gives {excerpt(ids.take(as_items([at]))[0])}, of column {title}, the weights "
            f"{least[at]:g} and {most[at]:g}. Give it one on all its rows, or name a file of ids and weights."
        )
    weights = np.zeros(len(labels))
    weights[[_place_of(each, labels) for each in ids.listed()]] = least
    if len(ids) < len(labels):
        report.note(
            f"column {name} weighs the ids in column {title}. {len(labels) - len(ids):,} others are never "
            "there, and count 0. To weigh them, name a file of ids and weights."
        )
    return weights


def _place_of(wanted: object, labels: Labels) -> int:
    """One column may have only numbers, where both together have text."""
    for spelling in wanted, str(wanted):
        if (at := labels.position(spelling)) is not None:
            return at
    raise InputError(f"--weights: {labels.unknown(wanted)}")
