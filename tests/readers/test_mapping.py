"""A .npy file is mapped, and copied only where it must be."""

import gzip
import os
import threading
import tracemalloc

import numpy as np
import pytest

import submax
from submax.data import dense_blocks
from submax.support.cores import at_most
from submax.support.memory import keep_freed_memory

VALUES = np.random.default_rng(0).integers(0, 99, (40, 6))


@pytest.fixture
def saved(tmp_path):
    def saved(values):
        np.save(tmp_path / "rows.npy", values)
        return tmp_path / "rows.npy"

    return saved


def with_peak(work):
    keep_freed_memory()
    tracemalloc.start()
    try:
        with at_most(1):
            return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", ["<f4", ">f8", "u1", "f2"])
@pytest.mark.parametrize(
    ("options", "columns"),
    [({}, range(6)), ({"columns": "2-4"}, [1, 2, 3]), ({"drop_columns": "2-4"}, [0, 4, 5])],
)
def test_values_keep_their_type(saved, order, kind, options, columns):
    values = submax.read_table(saved(VALUES.astype(kind, order)), **options).values
    assert values.dtype == kind
    assert np.array_equal(values, VALUES[:, columns])
    assert values.flags.writeable == ("drop_columns" in options)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("options", [{}, {"drop_columns": "1-3"}])
def test_building_an_objective_copies_nothing(saved, monkeypatch, order, options):
    monkeypatch.setattr("submax.similarity.space.MOST_COPIED_ENTRIES", 0)
    path = saved(np.ones((20_000, 100), np.float32, order))
    kind, read = submax.FacilityLocation, submax.read_table
    objective, peak = with_peak(lambda: kind(read(path, **options), metric="cosine"))
    assert objective.n == 20_000
    assert peak < path.stat().st_size / 4


def test_rows_are_written_whole(saved, solve, tmp_path):
    path, out = saved(VALUES.astype("f4", "F")), tmp_path / "out.npy"
    result = solve("--objective facility-location -k 3 --columns 2-3 --rows", out, path)
    assert np.array_equal(np.load(out), VALUES[result["selected"]])
    assert np.load(out).dtype == "f4"


@pytest.mark.parametrize("end", [6, 9, 60, 128, -1])
def test_a_cut_file_is_refused(saved, write, end):
    with pytest.raises(submax.InputError, match="Save it again"):
        submax.read_table(write(saved(VALUES).read_bytes()[:end]))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipes_and_compressed_files_are_read(saved, write, tmp_path):
    content, pipe = saved(VALUES).read_bytes(), tmp_path / "pipe.npy"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=[content], daemon=True).start()
    for path in pipe, write(gzip.compress(content)):
        assert np.array_equal(submax.read_table(path).values, VALUES)


def test_long_ids_keep_every_digit(saved):
    table = submax.read_table(saved([[2**60 + 1, 5], [2**60 + 2, 6]]), id_column=1)
    assert table.labels.ids == [2**60 + 1, 2**60 + 2]


@pytest.mark.parametrize("missing", ["drop", "mean"])
def test_preparing_makes_one_copy_in_single_precision(saved, monkeypatch, missing):
    monkeypatch.setattr(dense_blocks, "MOST_WIDENED_ENTRIES", 0)
    monkeypatch.setattr(dense_blocks, "BLOCK_ENTRIES", 10_000)
    values = np.random.default_rng(1).normal(3, 2, (10_000, 100)).astype("f4")
    values[[5, 7000], [2, 9]] = np.nan
    table, wide = submax.read_table(saved(values)), values.astype(float)
    found, peak = with_peak(lambda: table.prepared(missing, True).values)
    filled = np.where(np.isnan(wide), np.nanmean(wide, 0), wide)
    whole = filled if missing == "mean" else np.delete(wide, [5, 7000], 0)
    assert (found.dtype, peak < 1.3 * values.nbytes) == ("f4", True)
    np.testing.assert_allclose(found, (whole - whole.mean(0)) / whole.std(0), rtol=1e-7, atol=1e-7)


def test_an_outlier_does_not_round_the_other_rows_together(saved, monkeypatch):
    monkeypatch.setattr(dense_blocks, "MOST_WIDENED_ENTRIES", 0)
    values = VALUES.astype("f4")
    values[3] = 1e10
    found = submax.read_table(saved(values)).prepared(None, True).values
    assert found[1] - found[0] == pytest.approx((VALUES[1] - VALUES[0]) / values.astype(float).std(0), 1e-5)
