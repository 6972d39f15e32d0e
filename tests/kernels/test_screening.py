"""Screening may hide only distances that are not wanted, whatever the rows are like."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from submax.kernels.metrics.screening import is_available, packed, screened_squares

pytestmark = pytest.mark.skipif(not is_available(), reason="needs AVX2")

SHAPES = {
    "normal": lambda random, shape: random.normal(size=shape),
    # The largest products that a lane can meet, of both signs.
    "parallel": lambda random, shape: (
        random.choice([-1, 1], (shape[0], 1)) + 1e-3 * random.normal(size=shape)
    ),
    "heavy tails": lambda random, shape: random.standard_cauchy(shape),
    "scales": lambda random, shape: (
        random.normal(size=shape) * 10.0 ** random.integers(-25, 13, (shape[0], 1))
    ),
    "few values": lambda random, shape: random.random(shape) < 2 / shape[1],
    "far and tight": lambda random, shape: 1000 + 1e-2 * random.normal(size=shape),
    "zeros": lambda random, shape: np.zeros(shape),
}


def screened(left, right, lows, falls=False, error=0, most_share=1):
    tile = np.full((len(left), len(right)), np.nan, np.float32)
    done = screened_squares(left, right, packed(right), None, lows.copy(), falls, error, most_share, tile)
    return tile[:done]


@pytest.fixture(params=[(shape, width) for shape in SHAPES for width in (1, 7, 33, 128, 129, 700)], ids=str)
def sides(request):
    shape, width = request.param
    rows = SHAPES[shape](np.random.default_rng(width), (100, width)).astype(np.float32)
    left, right = rows[:47], rows[39:]
    return left, right, cdist(left, right, "sqeuclidean")


def test_no_distance_within_its_limit_is_hidden(sides):
    left, right, squares = sides
    limits = np.sort(squares)[np.arange(47), np.arange(47) % 9, None]
    tile = screened(left, right, limits)
    is_shown = np.isfinite(tile)
    assert is_shown[squares <= limits].all()
    assert tile[is_shown] == pytest.approx(squares[is_shown], rel=1e-5, abs=1e-35)


@pytest.mark.parametrize("depth", [1, 3])
def test_a_falling_limit_hides_none_of_the_lowest_so_far(sides, depth):
    left, right, squares = sides
    tile = screened(left, right, np.full((47, depth), np.inf), falls=True)
    lower_before = np.tril(squares[:, None, :] < squares[:, :, None], -1).sum(2)
    assert np.isfinite(tile[lower_before < depth]).all()


def test_with_an_error_no_distance_is_overstated(sides):
    left, right, squares = sides
    error = (left.shape[1] + 8) * 2.0**-24
    assert (screened(left, right, np.full((47, 1), np.inf), error=error) <= squares).all()


def test_most_far_pairs_are_hidden():
    rows = np.random.default_rng(0).normal(size=(600, 200)).astype(np.float32)
    limits = np.sort(cdist(rows[:100], rows[100:], "sqeuclidean"))[:, 4:5]
    assert np.isfinite(screened(rows[:100], rows[100:], limits)).mean() < 0.05


def test_it_stops_where_most_pairs_are_near():
    rows = np.ones((100, 50), np.float32)
    tile = screened(rows, rows, np.ones((100, 1)), most_share=0.1)
    assert 0 < len(tile) < 20
    assert not tile.any()
