"""Dask's arrays and frames as tables."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import paths
import submax

dask = pytest.importorskip("dask")
ROWS = np.random.default_rng(0).normal(size=(240, 3))


def loss_of(rows, result):
    return cdist(rows, rows[result.selected]).min(1).sum()


def test_what_all_chunks_share_is_computed_once(monkeypatch):
    from dask import array

    paths.sharded(monkeypatch)
    loads = []
    load = dask.delayed(lambda at: loads.append(at) or ROWS[20 * at : 20 * at + 20])
    table = array.concatenate([array.from_delayed(load(at), (20, 3), float) for at in range(12)])
    result = submax.maximize(submax.FacilityLocation((table - table.mean(0)) / table.std(0)), 3)
    assert len(loads) == 12 * (result.passes + 1)
    assert result.loss == pytest.approx(loss_of((ROWS - ROWS.mean(0)) / ROWS.std(0), result))


def test_a_frame_keeps_its_ids_and_roles():
    from dask import dataframe

    frame = pd.DataFrame({"x": [0.0, 1, 9], "people": [1, 1, 5]}, index=list("abc"))
    result = submax.maximize(submax.FacilityLocation(dataframe.from_pandas(frame, 2), weights="people"), 1)
    assert (result.selected, result.loss) == (["c"], 17)


@pytest.mark.parametrize("path", ["small", "sharded"])
@pytest.mark.parametrize("is_centred", [False, True])
def test_an_array_that_is_persisted(scheduler, monkeypatch, path, is_centred):
    from dask import array

    paths.PATHS[path](monkeypatch)
    table = scheduler.persist(array.from_array(ROWS, (40, 3)) + 1)
    result = submax.maximize(submax.FacilityLocation(table - table.mean(0) if is_centred else table), 3)
    assert result.loss == pytest.approx(loss_of(ROWS, result))
