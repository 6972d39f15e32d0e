import numpy as np
import pytest

from submax.bounds import spectral


def weighted_graph(size):
    random = np.random.default_rng(size)
    upper = np.triu(random.random((size, size)) * (random.random((size, size)) < 0.2), 1)
    return upper + upper.T


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr(spectral, "MOST_AT_ONCE", 0)


@pytest.mark.parametrize("matrix", [np.zeros((4, 4)), 1 - np.eye(9), weighted_graph(30), weighted_graph(300)])
@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_the_shift_of_a_large_matrix_is_just_enough(matrix, scale):
    needed = -np.linalg.eigvalsh(matrix)[0] * scale
    assert needed <= spectral.definite_shift(matrix * scale) <= needed * (1 + 1e-5)


@pytest.mark.parametrize("steps", [1, 3, 10, 20])
def test_a_poor_estimate_is_not_trusted(monkeypatch, steps):
    monkeypatch.setattr(spectral, "LANCZOS_STEPS", steps)
    matrix = weighted_graph(200)
    assert spectral.definite_shift(matrix) >= -np.linalg.eigvalsh(matrix)[0]
