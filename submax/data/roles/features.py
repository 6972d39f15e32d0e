"""Which of a table's columns holds the ids, and which the features."""

import shlex
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from submax.data.roles import identifiers
from submax.data.roles.names import names_ids, words
from submax.data.roles.notices import ColumnNotice
from submax.data.roles.tuning import TUNING
from submax.data.roles.view import FeatureView
from submax.errors import excerpt
from submax.support.arrays import Floats

LABEL_NAMES = frozenset(["label", "labels", "class", "target", "cluster", "category", "outcome", "fold"])


class ColumnChoice(NamedTuple):
    """What the user said, in positions from 0. Of a matrix, no column is left out for its numbers."""

    id_column: int | None = None
    columns: list[int] | None = None
    dropped: Sequence[int] = ()
    is_matrix: bool = False


class FeatureRoles:
    """Settles `id_column` and `features` among `columns`, and notes each guess.

    `index` is a column of row names that the table's writer added. In memory no column is made the ids,
    since a DataFrame's index gives them.
    """

    def __init__(
        self, view: FeatureView, columns: Sequence[int], choice: ColumnChoice, index: int | None = None
    ) -> None:
        self.view = view
        self.choice = choice
        self.notices: list[ColumnNotice] = []
        wanted = choice.columns or []
        taken = {*choice.dropped, *wanted}
        if index in taken:
            index = None
        others = [at for at in columns if at not in taken and at != index]
        keys = [] if choice.is_matrix else self._keys([at for at in columns if at != index], set(others))
        self.id_column = choice.id_column
        if self.id_column is None and view.in_file:
            self.id_column = self._guess_ids(others, keys, index)
        if index is not None and self.id_column != index:
            view.report.facts["index_column_dropped"] = True
        if choice.columns is None:
            self._note_molecules([at for at in columns if at not in choice.dropped])
            wanted = self._features([at for at in others if at != self.id_column], keys)
        self.features = [at for at in wanted if at != self.id_column]
        if not self.features:
            advice = "Check --columns, --delimiter and the content. Molecules need --smiles."
            advice = advice if view.in_file else "Check its types."
            ids = f" but for the ids in {', '.join(map(view.title_of, keys[:12]))}" * bool(keys)
            raise view.error(f"no column of numbers is left{ids}. {advice}")

    def _note_molecules(self, columns: list[int]) -> None:
        view = self.view
        named = [at for at in columns if "smiles" in words(view.names[at]) and view.kind_of(at) == "text"]
        if named:
            name = view.names[named[0]]
            remedy = f"pass --smiles {shlex.quote(name)}" if view.in_file else "use read_table(smiles=...)"
            view.report.note(f"to compare the molecules in column {excerpt(name)}, {remedy}.")

    def _note(self, before: str, columns: Sequence[int], after: str, fact: str = "") -> None:
        notice = ColumnNotice(before, {at: self.view.names[at] or at + 1 for at in columns}, after, fact)
        notice.add_to(self.view.report)
        self.notices.append(notice)

    def _keys(self, columns: list[int], free: set[int]) -> list[int]:
        """Those of the `free` columns whose numbers are identifiers, by name or because they count rows."""
        view = self.view
        numeric = [at for at in columns if view.kind_of(at) == "number"]
        named = [at for at in numeric if identifiers.is_key_name(view.names[at]) and self._is_whole(at)]
        rest = [at for at in numeric if at not in named]
        unnamed = [at for at in rest if at in free and self._numbers_the_rows(at, is_first=at == numeric[0])]
        if all(view.kind_of(at) != "embedding" for at in columns) and len(rest) - len(unnamed) < 2:
            # Beside one other number, a counter is as likely the x of a curve. Then only its name can tell.
            is_alone = len(unnamed) == len(rest)
            unnamed = [at for at in unnamed if not is_alone and identifiers.may_be_key_name(view.names[at])]
        return [at for at in named if at in free] + unnamed

    def _is_whole(self, column: int) -> bool:
        return identifiers.are_whole(self.view.filled(column))

    def _numbers_the_rows(self, column: int, is_first: bool) -> bool:
        view = self.view
        name = self.view.names[column]
        is_loose_key = is_first and identifiers.may_be_key_name(name) and self._is_whole(column)
        if not is_loose_key and not self._counts(column, is_first):
            return False
        return not identifiers.is_an_axis(name, view.names) and (not is_loose_key or view.is_distinct(column))

    def _counts(self, column: int, is_first: bool) -> bool:
        view = self.view
        name = self.view.names[column]
        if identifiers.is_measure_name(name):
            return False
        if identifiers.first_of_count(view.filled(column, TUNING.fewest_counted)) is None:
            return False
        cells = view.filled(column)
        if not name and not is_first and len(cells) < TUNING.fewest_counted_unnamed:
            return False
        first = identifiers.first_of_count(cells)
        return first is not None and (is_first or first in (0, 1)) and identifiers.counts(view.cells(column))

    def _guess_ids(self, others: list[int], keys: list[int], index: int | None) -> int | None:
        view = self.view
        names = self.view.names
        guesses = [at for at in others if names_ids(names[at])]
        guesses += [at for at in others[:1] if view.kind_of(at) == "text"]
        guesses += [at for at in keys if identifiers.is_key_name(names[at])]
        guesses += [] if index is None else [index]
        guesses += [at for at in others[:1] if at in keys]
        guesses += filter(view.holds_uuids, others)
        found = next(filter(view.is_distinct, guesses), None)
        if found is None:
            self._note_repeated_ids([at for at in others if names[at].lower() == "id"])
        if found is not None and found != index and names[found].lower() != "id":
            measured = found in keys and not names_ids(names[found])
            advice = " If it is a feature, list all the features in --columns." * measured
            self._note("column ", [found], f" is taken as the ids. Name another with --id-column.{advice}")
        return found

    def _note_repeated_ids(self, columns: list[int]) -> None:
        for at in columns[:1]:
            twice = [cell for cell, count in Counter(self.view.sampled(at)).items() if cell and count > 1]
            fault = f"{excerpt(twice[0])} is repeated" if twice else "one is missing or repeated"
            self._note("column ", [at], f" cannot give the ids, since {fault}. Rows count from 0 instead.")

    def _features(self, columns: list[int], keys: list[int]) -> list[int]:
        view = self.view
        advice = "list all the features in --columns" if view.in_file else "pass the features as an array"
        kinds = {at: view.kind_of(at) for at in columns if at not in keys}
        embeddings, numbers, lists = (
            [at for at in kinds if kinds[at] == kind] for kind in ("embedding", "number", "lists")
        )
        if self.choice.is_matrix:
            embeddings, numbers = [], sorted(embeddings + numbers)
        features = embeddings or numbers or lists
        text = [at for at in kinds if kinds[at] == "text" or (kinds[at] == "lists" and features is not lists)]
        self._note("columns that do not hold numbers are left out: ", text, ".", "text_columns_dropped")
        self._note(
            "columns that identify or count the rows are left out: ",
            [at for at in columns if at in keys],
            f". To use one, {advice}.",
            "id_columns_dropped",
        )
        if embeddings:
            self._note(
                f"the lists in {', '.join(map(view.title_of, embeddings))} are the features, "
                "and other numbers are left out: ",
                numbers,
                f". To use them, {advice}.",
                "number_columns_dropped",
            )
        if len(embeddings) > 1:
            remedy = "name it in --columns" if view.in_file else "drop the others"
            self._note("the lists in ", embeddings, f" are joined end to end. To use only one, {remedy}.")
        return features

    def leave_out_empty(self, values: Floats, origins: list[int]) -> tuple[Floats, list[int]]:
        """`origins` has the input's column for each of `values`. Return both without those that are blank."""
        widths = Counter(origins)
        gaps = [at for at in np.flatnonzero(np.isnan(values[0])).tolist() if widths[origins[at]] == 1]
        empty = {origins[at] for at in gaps if np.isnan(values[:, at]).all()}
        if not empty or len(empty) == len(origins) or self.choice.columns is not None:
            return values, origins
        self._note("columns without any value are left out: ", sorted(empty), ".")
        self.features = [at for at in self.features if at not in empty]
        kept = [at for at, origin in enumerate(origins) if origin not in empty]
        return values[:, kept], [origins[at] for at in kept]

    def note_doubts(self, values: Floats) -> None:
        """Name the features that may be ids or labels."""
        if self.choice.columns is not None or values.shape[1] != len(self.features):
            return
        head = values[: TUNING.label_rows]
        last = len(self.features) - 1
        has_fractions = np.asarray((np.floor(head) < head).any(0))
        among_fractions = 2 * has_fractions.sum() >= last
        for place, at in enumerate(self.features):
            name = self.view.names[at]
            numbers = values[:, place]
            if names_ids(name):
                self._note_doubt(at, "", "If it is none")
                continue
            if self.choice.is_matrix or has_fractions[place] or last == 0:
                continue
            counts = len(numbers) >= TUNING.fewest_counted and identifiers.counts(numbers)
            looks_like_ids = counts or (place == 0 and among_fractions)
            may_be_ids = identifiers.may_be_key_name(name) or (
                looks_like_ids and not identifiers.is_measure_name(name)
            )
            # A last column is like any other if the whole table has no more values than it.
            may_be_label = bool(LABEL_NAMES.intersection(words(name)[-1:])) or (
                place == last and not 0 < _classes(head) <= _classes(numbers)
            )
            if may_be_ids and len(np.unique(numbers)) == len(numbers) > 3:
                self._note_doubt(at, ", though it has another whole number in each row", "If these are ids")
            elif may_be_label and (count := _classes(numbers)):
                self._note_doubt(at, f", though it has only {count} whole values", "If it is a label")

    def _note_doubt(self, column: int, reason: str, condition: str) -> None:
        title = self.view.title_of(column)
        typed = shlex.quote(title if self.view.names.count(title) == 1 else str(column + 1))
        if not self.view.in_file:
            advice = "drop it, or make it the index"
        elif "ids" in condition and self.id_column is None:
            advice = f"pass --id-column {typed}"
        elif self.choice.dropped:
            advice = f"add {typed} to --drop-columns"
        else:
            advice = f"pass --drop-columns {typed}"
        self._note("column ", [column], f" is used as a feature{reason}. {condition}, {advice}.")


def _classes(numbers: Floats) -> int:
    """How many values there are, if they are a few whole ones that repeat. Otherwise 0."""
    found = np.unique(numbers[np.isfinite(numbers)])
    is_few = 2 <= len(found) <= min(TUNING.most_classes, numbers.size // 2)
    return len(found) if is_few and np.all(np.floor(found) == found) else 0
