import numpy as np
import pytest
from scipy import stats

from submax.data.shards.row_block import RowBlock
from submax.passes.chance import poisson, stream_of, uniform
from submax.passes.survey import Moments
from submax.passes.top_rows import TopRows

NUMBERS = np.arange(100_000)


def test_lots_are_uniform_and_streams_unrelated():
    one, other = (uniform(NUMBERS, stream_of(0, each)) for each in (1, 2))
    assert stats.kstest(one, "uniform").pvalue > 0.001
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.015


def test_counts_follow_poissons_law():
    counts = poisson(NUMBERS, stream_of(0), np.full(len(NUMBERS), 0.8))
    assert np.bincount(counts)[:4] / len(NUMBERS) == pytest.approx(
        stats.poisson.pmf(range(4), 0.8), abs=0.005
    )


@pytest.mark.parametrize("hinted", [False, True])
def test_top_rows_are_the_best_of_each_stratum_however_blocks_are_cut(hinted):
    random = np.random.default_rng(0)
    strata, keys = random.integers(4, size=500), random.integers(30, size=500).astype(float)
    total = None
    for part in np.array_split(np.arange(500), 7):
        cutoffs = total.cutoffs() if hinted and total else None
        found = TopRows.of(
            RowBlock(part, part[:, None]), np.arange(len(part)), strata[part], keys[part], 9, cutoffs
        )
        total = found if total is None else total + found
    best = [
        at
        for stratum in range(4)
        for at in sorted(np.flatnonzero(strata == stratum), key=keys.__getitem__)[:9]
    ]
    assert total.rows.values.ravel().tolist() == sorted(best)


def test_moments_add_up():
    table = 1e6 + np.random.default_rng(0).standard_normal((300, 3))
    table[:100, 1] = np.nan
    whole = Moments.of(table[:100], True) + Moments.of(table[100:], True)
    assert whole.mean == pytest.approx(np.nanmean(table, 0), rel=1e-13)
    assert whole.squares / whole.count == pytest.approx(np.nanvar(table, 0))
