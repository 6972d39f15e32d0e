"""The way back from a table's features to the columns of its input."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from submax.data.roles.embeddings import POINT
from submax.data.roles.notices import ColumnNotice
from submax.data.roles.view import FeatureView
from submax.data.rows import dense
from submax.support.arrays import Matrix


class InputColumns(NamedTuple):
    names: list[str]  # of all columns, empty where there is none
    origins: list[int]  # for each feature, its column
    read: Callable[[int], Matrix]  # a whole column: floats, objects, or a matrix if it holds lists
    notices: Sequence[ColumnNotice] = ()
    as_ids: Callable[[int], Matrix] | None = None  # a column's cells as labels, if the input is text
    points: Sequence[int] = ()  # the columns that hold points in WKT
    has_text_names: bool = False  # whether a name such as "7" is known to be text, as in a DataFrame

    @classmethod
    def of_matrix(cls, values: Any, names: list[str] | None = None) -> "InputColumns":
        width = values.shape[1]
        return cls(names or [""] * width, list(range(width)), partial(_matrix_column, values))

    def feature_names(self) -> list[str]:
        """A list's entries are `name[0]`, `name[1]` and so on."""
        _, firsts, sizes = np.unique(self.origins, return_index=True, return_counts=True)
        names = []
        for first, size in sorted(zip(firsts.tolist(), sizes.tolist(), strict=True)):
            name = self.names[self.origins[first]]
            if self.origins[first] in self.points and size == 2:
                names += [f"{name} longitude", f"{name} latitude"]
                continue
            names += [name] if size == 1 else [f"{name}[{each}]" for each in range(size)]
        return names


def _matrix_column(values: Any, at: int) -> Matrix:
    return np.array(dense(values[:, [at]]).ravel(), float)


def point_columns(view: FeatureView, columns: Iterable[int]) -> list[int]:
    lists = (at for at in columns if view.kind_of(at) == "embedding")
    return [at for at in lists if any(map(POINT.match, view.filled(at, 20)))]
