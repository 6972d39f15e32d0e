import numpy as np
import pytest

from submax.support import cholesky


@pytest.mark.parametrize("size", [1, 8, 9, 50])
def test_tiles_give_lapacks_factor_and_refuse_what_it_refuses(monkeypatch, size):
    for name, value in {"MOST_AT_ONCE": 0, "BAND": 8, "STRETCH": 11}.items():
        monkeypatch.setattr(cholesky, name, value)
    rows = np.random.default_rng(size).normal(size=(size, size + 3))
    matrix = rows @ rows.T
    expected = np.linalg.cholesky(matrix).diagonal()
    assert cholesky.cholesky_diagonal(matrix.copy(), "factoring") == pytest.approx(expected)
    with pytest.raises(np.linalg.LinAlgError):
        cholesky.cholesky_diagonal(matrix - 1.01 * np.linalg.eigvalsh(matrix)[0] * np.eye(size), "factoring")
