"""Rows of features as points, and the squared distances between them."""

import math
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from submax.data.rows import is_sparse
from submax.kernels.metrics.distances import (
    add_by_label,
    centre_rows,
    direct_squares,
    expand_products,
    unit_rows,
)
from submax.support.arrays import Floats, Index, Items, Matrix, as_items, as_slice
from submax.support.cores import slices, spread

MOST_COPIED_ENTRIES = 1e7  # a larger table is read where it lies, a block at a time
LEAST_QUICK_PRODUCT = 5e8  # multiplications; a smaller product is cheap enough in double precision
MOST_DIRECT_WIDTH = 4  # differences beat a matrix product up to this many columns
CLOSE = 2.0**-10  # a squared distance below this share of the squared norms is worked out directly
BLOCK_ENTRIES = 1 << 18
MOST_TINY_ROWS, LEAST_TINY_WIDTH = 500, 32


class Rows:
    """Some rows as they are compared: dense or sparse `vectors`, and their squared norms."""

    # Other forms of the rows, once it has paid to make them.
    by_bit: Matrix | None = None
    rounded: Matrix | None = None
    # Of a tiny table: all its rows, and where these are among them.
    whole: "TinyTable | None" = None
    places: Items

    def __init__(self, vectors: Any, squares: Floats) -> None:
        self.vectors, self.squares = vectors, squares

    def __len__(self) -> int:
        return len(self.squares)

    def __getitem__(self, index: Index) -> "Rows":
        part = Rows(self.vectors[index], self.squares[index])
        if self.whole is not None:
            part.whole, part.places = self.whole, self.places[index]
        return part

    def in_single_precision(self) -> "Rows":
        return Rows(self.vectors.astype(np.float32), self.squares)

    @cached_property
    def lacking(self) -> Floats:
        """The part of each squared norm that its vector lacks: 1 for a row of zeros among unit rows."""
        lacking = np.zeros(len(self))
        doubtful = np.flatnonzero(self.vectors[:, 0] == 0)
        lacking[doubtful] = np.where(self.vectors[doubtful].any(1), 0, self.squares[doubtful])
        return lacking

    @cached_property
    def columns(self) -> Any:
        return self.vectors.T.tocsr() if is_sparse(self.vectors) else np.ascontiguousarray(self.vectors.T)


class TinyTable:
    """A run asks for its distances a dozen times, and one product for all takes little longer than any."""

    def __init__(self, rows: Rows) -> None:
        self._rows = Rows(rows.vectors, rows.squares)

    @cached_property
    def distances(self) -> Matrix:
        return _dense_distances(self._rows, self._rows, 0, 0)


class Space:
    """The rows of `values`, centred and divided by `length`; or with `unit`, each scaled to norm 1.

    A row of zeros then counts as of norm 1 too, so that it is at a right angle to every row.
    """

    def __init__(self, values: Any, largest: float, unit: bool = False, more_rows: int = 0) -> None:
        """No entry of `values` exceeds `largest` in size, nor of the `more_rows` to come `beside` them."""
        self.values = values
        self.unit = unit
        self.height, self.width = values.shape
        self.is_sparse = is_sparse(values)
        self.entry_cost = 20 + values.nnz / self.height if self.is_sparse else self.width
        self.is_direct = self.width <= MOST_DIRECT_WIDTH and not (unit or self.is_sparse)
        self.single = (self.height + more_rows) ** 2 * self.entry_cost > LEAST_QUICK_PRODUCT
        self.single &= not (self.is_sparse or self.is_direct)
        self.length = 1.0
        self._centre = np.zeros(0 if self.is_sparse else self.width)
        if not unit:
            self._find_frame(largest)
        self._take(values)

    def _take(self, values: Any) -> None:
        self.values = values
        self.height = values.shape[0]
        self._held: Rows | None = None
        if self.is_sparse or self.height * self.width <= MOST_COPIED_ENTRIES:
            self._hold(self.rows(slice(None)))

    @classmethod
    def of_rows(cls, vectors: Any, length: float, unit: bool) -> "Space":
        """Of vectors that are centred and divided by `length` already."""
        space = cls(vectors, 1, unit)
        space.length *= length
        return space

    def _find_frame(self, largest: float) -> None:
        """Centred, since a product of two large offsets would swamp the differences."""
        typical = largest
        if not self.is_sparse:
            some = np.multiply(self.values[:: self.height // 101 + 1], 0.5, dtype=float)
            self._centre = 2 * np.partition(some, len(some) // 2, axis=0)[len(some) // 2]
            spans = np.abs(some - self._centre / 2).max(1)
            typical = float(np.partition(spans, len(spans) // 2)[len(spans) // 2]) or largest
        # Ordinary rows get about size 1, unless an outlier's square would then overflow.
        exponent = max(math.frexp(typical)[1], math.frexp(largest)[1] - 480, -1000)
        self.length = math.ldexp(1, min(exponent, 1000))
        self._centre /= self.length
        self.single &= largest < 1e14 * self.length

    @property
    def is_tiny(self) -> bool:
        return self._held is not None and self._held.whole is not None

    def _hold(self, rows: Rows) -> None:
        self.values = None
        self._held = rows
        self.height = len(rows)
        is_by_product = rows.vectors.dtype == float and not (self.is_sparse or self.is_direct)
        if is_by_product and self.height <= MOST_TINY_ROWS and self.width >= LEAST_TINY_WIDTH:
            rows.whole = TinyTable(rows)
            rows.places = as_items(np.arange(self.height))
        vars(self).pop("_held_singles", None)

    @cached_property
    def _held_singles(self) -> Rows:
        assert self._held is not None
        return self._held.in_single_precision()

    @property
    def product_error(self) -> float:
        """A bound on the rounding error of a quick product, as a share of the two norms."""
        return self._error(self.single)

    def _error(self, single: bool) -> float:
        return float((self.width + 8) * 2.0 ** (-24 if single else -53))

    def beside(self, values: Any) -> "Space":
        """Other rows of the same features, in the same frame."""
        other = copy(self)
        if is_sparse(values) != self.is_sparse:
            values = type(self.rows(slice(0)).vectors)(values) if self.is_sparse else values.toarray()
        other._take(values)
        return other

    def restricted(self, items: Index) -> Self:
        part = copy(self)
        part._hold(self.rows(items))
        return part

    def rows(self, index: Index, quick: bool = False) -> Rows:
        """Quick ones may be in single precision."""
        single = quick and self.single
        index = as_slice(index)
        if self._held is not None:
            return (self._held_singles if single else self._held)[index]
        if self.is_sparse:
            scaled = self.values[index].astype(float, copy=True)
            scaled.data /= self.length
            return self._sparse_rows(scaled)
        listed = as_items(np.arange(*index.indices(self.height))) if isinstance(index, slice) else index
        found = Rows(
            np.empty((len(listed), self.width), np.float32 if single else float), np.ones(len(listed))
        )

        is_readable = self.values.dtype in (np.float32, np.float64) and self.values.flags.c_contiguous

        def fill(part: slice) -> None:
            block, at = self.values, as_items(listed[part])
            if not is_readable:
                fits_single = block.dtype.itemsize <= 2 or block.dtype == np.float32
                block = np.ascontiguousarray(block[as_slice(at)], np.float32 if fits_single else float)
                at = as_items(np.arange(len(at)))
            if self.unit:
                unit_rows(block, at, found.vectors[part])
            else:
                found.squares[part] = centre_rows(
                    block, at, 1 / self.length, self._centre, found.vectors[part]
                )

        spread(fill, slices(len(listed), BLOCK_ENTRIES // self.width))
        return found

    def _sparse_rows(self, vectors: Any) -> Rows:
        if not self.unit:
            return Rows(vectors, squared_norms(vectors))
        # By way of the largest entry, so that no square overflows.
        lengths = np.diff(vectors.indptr)
        vectors.data /= np.repeat(abs(vectors).max(1).toarray().ravel(), lengths)
        vectors.data /= np.repeat(np.sqrt(squared_norms(vectors)), lengths)
        return Rows(vectors, np.ones(len(lengths)))

    def squared_norms(self) -> Floats:
        parts = slices(self.height, int(BLOCK_ENTRIES // self.entry_cost))
        if self._held is not None:
            return self._held.squares
        return np.concatenate(
            spread(lambda part: self.rows(part, True).squares, parts, name="measuring rows")
        )

    def squared_norm_of_mean(self) -> float:
        parts = slices(self.height, self.height if self.is_sparse else BLOCK_ENTRIES // self.width)
        mean = sum(spread(lambda part: self.rows(part).vectors.sum(0), parts)) / self.height
        return float(np.square(mean).sum())

    def means(self, rows: Rows, labels: Items, weights: Floats, count: int) -> Rows:
        """The weighted mean of the rows of each label that has any."""
        totals = np.bincount(labels, weights, count)
        shares = weights / np.where(totals > 0, totals, 1)[labels]
        used = np.flatnonzero(totals > 0)
        if self.is_sparse:
            from scipy.sparse import csr_array

            mixing = csr_array((shares, (labels, np.arange(len(rows)))), shape=(count, len(rows)))
            return self._sparse_rows(mixing[used] @ rows.vectors)
        sums = np.zeros((count, self.width))
        add_by_label(rows.vectors, labels, shares, sums)
        vectors = sums[used].astype(rows.vectors.dtype)
        if self.unit:
            unit_rows(sums, as_items(used), vectors)
        return Rows(vectors, np.ones(len(used)) if self.unit else squared_norms(vectors).astype(float))

    def squared_distances(self, left: Rows, right: Rows, lowest: bool = False) -> Matrix:
        """In units of `length`. With `lowest`, none is above the truth by more than a share of 1e-12."""
        if self.is_sparse:
            return _sparse_distances(left, right)
        kind = left.vectors.dtype
        if self.is_direct:
            tile: Matrix = np.empty((len(left), len(right)), kind)
            direct_squares(left.vectors, right.columns, tile)
            return tile
        error, rounding = (self._error(kind == np.float32), float(np.finfo(kind).eps)) if lowest else (0, 0)
        if left.whole is None or left.whole is not right.whole:
            return _dense_distances(left, right, error, rounding)
        tile = left.whole.distances.take(left.places, 0).take(right.places, 1)
        return np.multiply(tile, 1 - error / CLOSE, out=tile) if lowest else tile


def _dense_distances(left: Rows, right: Rows, error: float, rounding: float) -> Matrix:
    tile: Matrix = left.vectors @ right.vectors.T
    left_squares, right_squares = (each.squares.astype(tile.dtype, copy=False) for each in (left, right))
    expand_products(tile, left.vectors, right.vectors, left_squares, right_squares, CLOSE, error, rounding)
    return tile


def _sparse_distances(left: Rows, right: Rows) -> Matrix:
    tile: Matrix = (left.vectors @ right.columns).toarray()
    norms = np.add.outer(left.squares, right.squares)
    tile *= -2
    tile += norms
    norms *= CLOSE
    close = np.flatnonzero(tile < norms)
    for part in slices(len(close), 4096):
        at, other = np.divmod(close[part], tile.shape[1])
        tile[at, other] = squared_norms(left.vectors[at] - right.vectors[other])
    return tile


def squared_norms(rows: Any) -> Floats:
    squares: Floats = rows.multiply(rows).sum(1) if is_sparse(rows) else np.einsum("ij,ij->i", rows, rows)
    return squares
