import numpy as np
import pandas as pd
import pytest

import submax
from sharding import LITTLE, blobs, npy_folder, parquet_folder

TABLE = blobs()[0]
FRAME = pd.DataFrame(TABLE).add_prefix("x")


@pytest.fixture
def refusal(cli, tmp_path):
    def refusal(flags=""):
        command = f"solve --objective facility-location -k 2 {flags}"
        messages = {cli(command, memory, tmp_path, status=1).stderr for memory in ("", f"--memory {LITTLE}")}
        assert all(each.count("Error") == 1 for each in messages)
        return min(messages, key=len)

    return refusal


def test_rows_count_on_from_shard_to_shard(tmp_path):
    npy_folder(tmp_path, TABLE)
    np.save(tmp_path / "2.npy", np.asfortranarray(TABLE[300:1500].astype(">f8")))
    (tmp_path / "_SUCCESS").touch()
    (tmp_path / "notes.txt").touch()
    shards = submax.read_table(tmp_path)
    assert np.array_equal(shards.gathered().values, TABLE)
    assert "notes.txt" in shards.report.notices[0]


def test_parquet_with_ids_and_a_column_of_lists(tmp_path):
    frame = pd.DataFrame({"id": np.arange(3000) * 7 + 100, "embedding": list(TABLE.astype(np.float32))})
    table = submax.read_table(parquet_folder(tmp_path, frame)).gathered()
    assert np.array_equal(table.values, TABLE.astype(np.float32))
    assert list(table.labels.ids) == frame.id.tolist()


def test_names_that_sort_oddly_are_noted(tmp_path):
    for name in "part-2.npy", "part-10.npy":
        np.save(tmp_path / name, TABLE[:5])
    assert "part-10.npy is before part-2.npy" in submax.read_table(tmp_path).report.notices[0]


def test_other_columns(tmp_path, refusal):
    np.save(npy_folder(tmp_path, TABLE) / "3.npy", TABLE[:9, :7])
    assert "3.npy: the shard has 7 columns" in refusal()


def test_other_columns_in_parquet(tmp_path, refusal):
    FRAME.rename(columns={"x3": "y"}).to_parquet(parquet_folder(tmp_path, FRAME) / "3.parquet")
    assert "3.parquet" in refusal()


@pytest.mark.parametrize("kept", [0, 40, -50])
@pytest.mark.parametrize("name", ["2.npy", "2.parquet"])
def test_a_shard_that_is_cut_short(tmp_path, refusal, name, kept):
    path = (npy_folder(tmp_path, TABLE) if "npy" in name else parquet_folder(tmp_path, FRAME)) / name
    path.write_bytes(path.read_bytes()[:kept])
    assert name in refusal()


def test_damage_within_a_parquet_shard(tmp_path, refusal):
    path = parquet_folder(tmp_path, FRAME) / "2.parquet"
    stored = path.read_bytes()
    path.write_bytes(stored[:4] + bytes(3000) + stored[3004:])
    assert "2.parquet" in refusal()


def test_an_infinite_value(tmp_path, refusal):
    table = TABLE.copy()
    table[1502, 3] = np.inf
    npy_folder(tmp_path, table)
    assert "3.npy, row 2, column 3" in refusal()


def test_an_id_in_two_shards(tmp_path, refusal):
    parquet_folder(tmp_path, FRAME.assign(id=[f"r{at % 2999}" for at in range(3000)]))
    assert "4.parquet, row 0: the id 'r0' is also in" in refusal()


def test_no_rows_and_no_shards(tmp_path, refusal):
    assert "no .npy or Parquet files" in refusal()
    np.save(tmp_path / "0.npy", TABLE[:0])
    assert "all shards are empty" in refusal()


def test_pairs_whose_first_shard_is_a_heading_alone(tmp_path, solve):
    for at, text in enumerate(["item,element\n", "item,element\nb,2\na,3\n", "ITEM,ELEMENT\na,1\na,2\n"]):
        (tmp_path / f"{at}.csv").write_text(text)
    found = solve("--objective max-cover -k 1 --input-format pairs", tmp_path)
    assert (found["selected"], found["value"]) == (["a"], 3)


def test_a_shard_that_is_replaced_by_one_of_its_size_is_refused(tmp_path):
    for name in "0", "1", ".other":
        np.save(tmp_path / f"{name}.npy", np.random.default_rng(0).random((5, 2)))
    table = submax.read_table(tmp_path)
    (tmp_path / ".other.npy").replace(tmp_path / "1.npy")
    with pytest.raises(submax.InputError, match=r"1\.npy: the shard has changed"):
        table.gathered()
