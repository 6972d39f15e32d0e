"""What --fill adds once nothing gains."""

import numpy as np
import pytest

import paths
import submax

RANDOM = np.random.default_rng(0)
ROWS = np.repeat(100 * RANDOM.normal(size=(8, 2)), 25, axis=0) + RANDOM.normal(size=(200, 2))


@pytest.mark.parametrize("algorithm", ["auto", "lazy-greedy", "fast"])
@pytest.mark.parametrize("keywords", [{}, {"radius": 9}])
def test_where_all_is_given_it_still_takes_every_cluster(algorithm, keywords):
    kind = submax.MaxCover if keywords else submax.FacilityLocation
    result = submax.maximize(kind(ROWS, given_rows=ROWS, **keywords), 8, algorithm, fill=True)
    assert {each // 25 for each in result.selected} == set(range(8))
    assert result.gains == [0] * 8


def test_on_shards(tmp_path, monkeypatch):
    paths.sharded(monkeypatch)
    for at, part in enumerate(np.split(ROWS, 2)):
        np.save(tmp_path / f"{at}.npy", part)
    result = submax.maximize(
        submax.FacilityLocation(submax.read_table(tmp_path), given_rows=ROWS), 8, fill=True
    )
    assert {each // 25 for each in result.selected} == set(range(8))


def test_a_whole_cover_is_followed_by_the_best_second_one():
    sets = [{1}, {2}, {1, 2, 3, 4, 5}, {1, 2, 3}, {3}, {4, 5}]
    assert submax.maximize(submax.MaxCover(sets), 3, fill=True).selected == [2, 3, 5]
