import io
import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import submax
from sharding import LITTLE, blobs, loss, npy_folder, parquet_folder
from submax.similarity.size import SMALL_TABLE
from tuning import tune

TABLE, CLUSTERS = blobs()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return npy_folder(tmp_path_factory.mktemp("shards"), TABLE)


@pytest.fixture(scope="module")
def frame():
    frame = pd.DataFrame(TABLE).add_prefix("x")
    frame.insert(0, "id", [f"row {at}" for at in range(len(TABLE))])
    return frame.assign(
        kind=[f"c{each}" for each in CLUSTERS], people=np.random.default_rng(1).pareto(1.5, len(TABLE))
    )


@pytest.fixture(scope="module")
def parquet(tmp_path_factory, frame):
    return parquet_folder(tmp_path_factory.mktemp("shards"), frame)


def serving(folder, **keywords):
    return submax.FacilityLocation(submax.read_table(folder), memory=LITTLE, **keywords)


def rows_of(ids):
    return [int(each.split()[1]) for each in ids]


def test_the_loss_is_the_whole_tables_and_near_the_best(folder):
    result = submax.maximize(serving(folder), 6)
    best = submax.maximize(submax.FacilityLocation(TABLE), 6)
    assert result.loss == pytest.approx(loss(TABLE, TABLE[result.selected]))
    assert sorted(CLUSTERS[result.selected]) == list(range(6))
    assert 0.6 * best.loss < result.loss_bound <= best.loss <= 1.0001 * result.loss < 1.02 * best.loss
    assert (result.passes, result.bytes_sent, result.guarantee, result.n) == (4, 0, None, 3000)
    assert result.losses() == pytest.approx([loss(TABLE, TABLE[result.selected[:at]]) for at in range(1, 7)])
    assert result.served == np.bincount(cdist(TABLE, TABLE[result.selected]).argmin(1)).tolist()


@pytest.mark.parametrize("seed", [0, 2, 5])
def test_the_bound_holds_where_the_set_is_poor(tmp_path, seed):
    table = np.random.default_rng(seed).standard_t(2, (2500, 6))
    k = 1 + 3 * seed
    result = submax.maximize(serving(npy_folder(tmp_path, table)), k, seed=seed, polish=False)
    assert 0 < result.loss_bound <= submax.maximize(submax.FacilityLocation(table), k).loss


def test_the_answer_depends_on_no_count_of_threads(folder):
    one, two = (submax.maximize(serving(folder), 9, jobs=jobs) for jobs in (1, 2))
    assert (one.selected, one.loss, one.loss_bound) == (two.selected, two.loss, two.loss_bound)


def test_many_shards_share_a_task(folder, monkeypatch):
    apart = submax.maximize(serving(folder), 9)
    monkeypatch.setattr("submax.passes.loading.MOST_JOBS", 2)
    assert submax.maximize(serving(folder), 9).selected == apart.selected


def test_cosine_and_rbf(folder):
    result = submax.maximize(serving(folder, metric="cosine"), 6)
    assert result.loss == pytest.approx(loss(TABLE, TABLE[result.selected], metric="cosine"))
    result = submax.maximize(serving(folder, metric="rbf"), 6)
    similarities = np.exp(-cdist(TABLE, TABLE[result.selected], "sqeuclidean") / TABLE.var(0).sum())
    assert result.value == pytest.approx(similarities.max(1).sum())
    assert result.value <= result.upper_bound <= 3000 * (1 + 1e-9)


def test_places(tmp_path):
    places = np.random.default_rng(0).uniform([40, -10], [60, 30], (8000, 2))
    result = submax.maximize(serving(npy_folder(tmp_path, places), metric="haversine"), 5)
    (north, east), (up, right) = np.radians(places).T[:, :, None], np.radians(places[result.selected]).T
    halves = np.sin((north - up) / 2) ** 2 + np.cos(north) * np.cos(up) * np.sin((east - right) / 2) ** 2
    assert result.loss == pytest.approx((2 * 6371.0088 * np.arcsin(np.sqrt(halves))).min(1).sum())


@pytest.mark.parametrize("missing", ["drop", "mean"])
def test_gaps_and_standardizing(tmp_path, missing):
    table = TABLE * np.arange(1, 9)
    table[::50, 2] = np.nan
    folder = npy_folder(tmp_path, table)
    with pytest.raises(submax.InputError, match=r"0.npy, row 0, column 2 .*missing"):
        submax.maximize(serving(folder), 4)
    result = submax.maximize(serving(folder, missing=missing, standardize=True), 4)
    kept = np.flatnonzero((np.arange(3000) % 50 > 0) | (missing == "mean"))
    whole = np.where(np.isnan(table), np.nanmean(table, 0), table)
    scaled = (whole - whole[kept].mean(0)) / whole[kept].std(0)
    assert result.n == len(kept)
    assert result.loss == pytest.approx(loss(scaled[kept], scaled[result.selected]))


def test_weights_and_quotas_from_columns(parquet, frame, solve):
    flags = (
        f"--objective facility-location -k 8 --memory {LITTLE} --weights people --groups kind --per-group 1:2"
    )
    found = solve(flags, parquet)
    rows = rows_of(found["selected"])
    assert found["loss"] == pytest.approx(loss(TABLE, TABLE[rows], frame.people.to_numpy()))
    assert found["group_counts"] == Counter(frame.kind[rows])
    assert sorted(found["group_counts"].values()) == [1, 1, 1, 1, 2, 2]
    whole = submax.FacilityLocation(frame, weights="people")
    best = submax.maximize(whole, 8, groups="kind", per_group=(1, 2))
    assert found["loss_bound"] <= best.loss <= 1.0001 * found["loss"] < 1.05 * best.loss


def test_a_quota_is_met_from_a_tiny_group(folder):
    groups = np.where(np.arange(3000) % 1000 == 7, "rare", "usual")
    result = submax.maximize(serving(folder), 6, groups=groups, quotas={"rare": (3, 3)})
    assert {7, 1007, 2007} < set(result.selected)
    with pytest.raises(submax.UsageError, match="needs at least 4, and has only 3"):
        submax.maximize(serving(folder), 6, groups=groups, quotas={"rare": (4, 4)})


def test_quotas_alone_and_in_proportion(parquet, frame):
    objective = serving(parquet, weights="people")
    assert set(submax.maximize(objective, groups="kind", per_group=2).group_counts.values()) == {2}
    assert len(submax.maximize(objective, 12, groups="kind", per_group="proportional").selected) == 12


def test_given_included_and_excluded(folder):
    excluded = list(range(600, 3000, 2))
    objective = serving(folder, given_rows=TABLE[[2999]] + 0.5, given=[1])
    result = submax.maximize(objective, 5, include=[1501], exclude=excluded)
    assert result.selected[0] == 1501
    assert not set(result.selected) & {1, *excluded}
    had = np.vstack([TABLE[2999] + 0.5, TABLE[1]])
    assert result.loss == pytest.approx(loss(TABLE, np.vstack([had, TABLE[result.selected]])))
    assert result.value - result.empty_value == pytest.approx(loss(TABLE, had) - result.loss)
    assert objective(result.selected) == pytest.approx(result.value)
    assert set(objective.assign(result.selected).chosen) == {None, 1, *result.selected}


def test_assignments_rows_and_eval(parquet, frame, cli, tmp_path):
    flags = f"--objective facility-location --memory {LITTLE} --drop-columns people"
    outputs = ["--assignments", tmp_path / "to.csv", "--rows", tmp_path / "rows.parquet"]
    found = json.loads(cli("solve --json -k 6", flags, *outputs, parquet).stdout)
    rows, assigned = rows_of(found["selected"]), pd.read_csv(tmp_path / "to.csv")
    distances = cdist(TABLE, TABLE[rows])
    assert assigned.id.tolist() == frame.id.tolist()
    assert assigned.chosen.tolist() == [found["selected"][at] for at in distances.argmin(1)]
    assert assigned.distance.to_numpy() == pytest.approx(distances.min(1))
    pd.testing.assert_frame_equal(
        pd.read_parquet(tmp_path / "rows.parquet"), frame.iloc[rows].reset_index(drop=True)
    )
    again = json.loads(cli("eval --json --set -", flags, parquet, stdin="\n".join(found["selected"])).stdout)
    assert again["loss"] == pytest.approx(found["loss"])


def test_rows_of_arrays(folder, cli):
    printed = cli(f"solve --objective facility-location -k 1 --memory {LITTLE} --rows -", folder).stdout_bytes
    assert np.load(io.BytesIO(printed)).tolist()[0] in TABLE.tolist()
    refused = cli("solve --objective facility-location -k 1 --rows", folder / "5.npy", folder, status=2)
    assert "in the folder of shards" in refused.stderr


@pytest.mark.parametrize("k", [0, 5000])
def test_no_item_and_all(folder, k):
    result = submax.maximize(serving(folder), k)
    assert len(result.selected) == min(k, 3000)
    assert (result.loss if k else result.value) == pytest.approx(0, abs=1e-6)


def test_rows_that_are_all_alike(tmp_path):
    result = submax.maximize(serving(npy_folder(tmp_path, np.ones((3000, 8)))), 4)
    assert (result.loss, result.gap) == (0, 0)


def test_small_shards_are_one_table(folder):
    result = submax.maximize(submax.FacilityLocation(submax.read_table(folder)), 6)
    whole = submax.maximize(submax.FacilityLocation(TABLE), 6)
    assert (result.selected, result.loss_bound, result.passes) == (whole.selected, whole.loss_bound, 1)


def test_what_needs_all_rows_gathers_them_if_they_fit(folder, solve, cli, monkeypatch):
    found = solve(f"--objective facility-location -k 3 --alg lazy-greedy --memory {LITTLE}", folder)
    assert found["selected"] == submax.maximize(submax.FacilityLocation(TABLE), 3, "lazy-greedy").selected
    assert solve("--objective log-det -k 3", folder)["n"] == 3000
    monkeypatch.setattr("submax.support.memory.NEVER_REFUSED", 0)
    refused = cli(f"solve --objective facility-location -k 3 --alg fast --memory {LITTLE}", folder, status=1)
    assert "--alg fast must hold all shards at once" in refused.stderr


def test_a_dask_array(folder):
    array = pytest.importorskip("dask.array").from_array(TABLE, chunks=(700, 3))
    result = submax.maximize(submax.FacilityLocation(array, memory=LITTLE), 6)
    assert result.selected == submax.maximize(serving(folder), 6).selected


def test_progress_counts_passes_and_shards(folder, monkeypatch):
    monkeypatch.setattr("submax.oracle.monitor.REPORT_SECONDS", 0)
    seen = []
    submax.maximize(serving(folder), 6, progress=lambda progress: seen.append(progress.stage))
    assert {"pass 1, checking and sampling, shard 1 of 4", "pass 4, bounding, shard 4 of 4"} <= set(seen)


def test_ctrl_c_keeps_a_set_that_has_been_valued(folder, monkeypatch):
    def interrupt(progress):
        if progress.stage.startswith("pass 3"):
            raise KeyboardInterrupt

    monkeypatch.setattr("submax.oracle.monitor.REPORT_SECONDS", 0)
    with pytest.raises(submax.Interrupted) as stopped:
        submax.maximize(serving(folder), 6, progress=interrupt)
    result = stopped.value.result
    assert result.loss == pytest.approx(loss(TABLE, TABLE[result.selected]))
    with pytest.raises(submax.SubmaxError, match="before any set had been valued"):
        submax.maximize(serving(folder), 6, time_limit=1e-6)


def test_shards_that_fit_are_gathered_for_a_large_k(tmp_path, monkeypatch):
    tune(monkeypatch, SMALL_TABLE, most_work=0)
    shards = submax.read_table(npy_folder(tmp_path, TABLE[:3000]))
    many, few = (submax.maximize(submax.FacilityLocation(shards), k, bound=False) for k in (300, 10))
    assert (many.method, many.passes) == ("neighbors, then swaps", 1)
    assert few.passes > 1
