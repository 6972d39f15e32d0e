"""Ids, labels and embeddings are told apart alike in text, in Parquet and in memory."""

import datetime
import io
import json
import pickle
import uuid
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import sparse

import submax
from submax.data.frames import Frame
from submax.data.report import Report
from submax.data.roles.features import ColumnChoice
from submax.data.table_sources import as_table, table_of_frame

CASES = Path(__file__).parents[1] / "cases"
POINTS = np.array([[0.5, 0.5], [0.5, 1.5], [0.5, 2.5], [9.5, 0.5], [9.5, 1.5], [9.5, 2.5]])
XY = {"x": POINTS[:, 0], "y": POINTS[:, 1]}
KEYS = [10, 90, 50, 20, 80, 30]
SOLVE = "--objective facility-location -k 2"


def parquet(table):
    stream = io.BytesIO()
    pq.write_table(table, stream)
    return stream.getvalue()


def said(table):
    return " ".join(table.report.notices)


@pytest.fixture(params=["csv", "parquet", "pandas", "arrow pandas", "polars", "pyarrow"])
def load(request, write):
    """From a dict of columns to a table, through one of the real writers."""
    forms = {
        "csv": lambda data: submax.read_table(write(pd.DataFrame(data).to_csv(index=False))),
        "parquet": lambda data: submax.read_table(write(parquet(pa.table(data)))),
        "pandas": lambda data: as_table(pd.DataFrame(data)),
        "arrow pandas": lambda data: as_table(pa.table(data).to_pandas(types_mapper=pd.ArrowDtype)),
        "polars": lambda data: as_table(pl.DataFrame(data)),
        "pyarrow": lambda data: as_table(pa.table(data)),
    }
    return forms[request.param]


@pytest.mark.parametrize(
    ("name", "flags", "selected", "value", "notice"),
    [
        ("objectid.csv", "", [80, 90], 51.3173, "'OBJECTID' is taken as the ids"),
        ("embedding_only.csv", "", ["b", "e"], 51.3173, ""),
        ("embedding_and_count.csv", "", ["b", "e"], 51.3173, "left out: 'n_tokens'"),
        ("thousands_point.csv", "--decimal-comma", ["b", "e"], 8185.9, ""),
    ],
)
def test_cases(solve, name, flags, selected, value, notice):
    found = solve(SOLVE, flags, CASES / name)
    assert (sorted(found["selected"]), found["value"]) == (selected, pytest.approx(value, rel=1e-5))
    assert notice in " ".join(found["notices"])


def test_points_that_may_separate_thousands(cli, write):
    refusal = cli("solve", SOLVE, CASES / "thousands_point.csv", status=1).stderr
    assert "line 5: column mass holds '1.250'" in refusal
    assert "--decimal-comma" in refusal
    path = write("a;b;c\n1.250,5;1.000.000;0.125\n2.000,25;999;1.250\n")
    assert submax.read_table(path, decimal_comma=True).values.tolist() == [
        [1250.5, 1e6, 0.125],
        [2000.25, 999, 1.25],
    ]
    with pytest.raises(submax.InputError, match="--decimal-comma"):
        submax.read_table(path)
    assert "--decimal-comma" in said(submax.read_table(write("a;b\n1;900\n2;1.250\n")))
    assert submax.read_table(write("a;b\n1;2.125\n2;1.250\n")).values[:, 1].tolist() == [2.125, 1.25]


@pytest.mark.parametrize(
    "name", ["OBJECTID", "FID", "Store No.", "Unnamed: 0.2", "storeid", "id_shop", "ZIP"]
)
def test_an_identifier_is_no_feature(load, name):
    table = load({name: KEYS, **XY})
    assert np.array_equal(table.values, POINTS)
    assert repr(name) in said(table)
    assert list(table.labels.ids) == (KEYS if "file" in table.report.facts else list(range(6)))


@pytest.mark.parametrize(
    "data",
    [
        {"n": [1, 2, 3, 4, 5, 6], **XY},
        {"shop": [101, 102, 103, 104, 105, 106], **XY},
        {**XY, "n": [0, 1, 2, 3, 4, 5]},
        {**XY, "store_id": [7, 7, 8, 8, 9, 9]},
    ],
)
def test_counters_and_repeated_ids_are_left_out(load, data):
    table = load(data)
    assert np.array_equal(table.values, POINTS)
    assert repr(*data.keys() - XY.keys()) in said(table)


@pytest.mark.parametrize("name", ["NO", "NO2", "humid", "grid", "mass index"])
def test_a_measurement_stays(load, name):
    assert load({"x": XY["x"], name: KEYS, "y": XY["y"]}).names == ["x", name, "y"]


def test_what_only_looks_like_a_counter_stays(load):
    assert load({"fid": XY["x"], "y": XY["y"]}).names == ["fid", "y"]
    assert load({"year": list(range(2000, 2006)), **XY}).names == ["year", "x", "y"]
    assert load({"n": list(range(6))}).names == ["n"]
    assert load({"n": [*range(300), 7], "x": [0.5] * 301}).names == ["n", "x"]


def test_a_matrix_keeps_its_columns(write):
    frame = pd.DataFrame({"Site No.": range(6), "b": XY["x"], "c": [1, 1, 1, 2, 2, 2]})
    path = write(frame.to_csv(index=False))
    for table in as_table(frame, is_matrix=True), submax.read_table(path, is_matrix=True):
        assert np.array_equal(table.values, frame)
        assert all("'Site No.' is taken as a site" in notice for notice in table.report.notices)


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        ({"my shop": KEYS, **XY}, "--id-column 'my shop'"),
        ({**XY, "sort": [0, 0, 1, 1, 2, 2]}, "--drop-columns sort"),
        ({"label": [0, 0, 1, 1, 2, 2], **XY}, "--drop-columns label"),
    ],
)
def test_a_doubt_gets_a_notice(load, data, advice):
    table = load(data)
    (name,) = data.keys() - XY.keys()
    assert table.names == list(data)
    assert f"{name!r} is used as a feature" in said(table)
    assert (advice in said(table)) == ("file" in table.report.facts)


@pytest.mark.parametrize("seed", range(3))
def test_an_embedding_alone_is_the_features(load, seed):
    vectors = np.random.default_rng(seed).normal(size=(6, 40))
    table = load({"text": list("abcdef"), "tokens": KEYS, "e": vectors.tolist()})
    assert np.array_equal(table.values, vectors)
    assert "left out: 'tokens'" in said(table)


@pytest.mark.parametrize(
    "spell",
    [
        str,
        repr,
        lambda row: str(list(row)),
        lambda row: str(row[None]),
        lambda row: str(tuple(row.tolist())),
        lambda row: json.dumps(row.tolist(), separators=(",", ":")),
        lambda row: "{" + ",".join(map(str, row)) + "}",
    ],
)
@pytest.mark.parametrize(("sep", "header"), [(",", True), (",", False), ("\t", True), (";", True)])
@pytest.mark.parametrize("width", [3, 50])
def test_spellings_of_a_list(write, spell, sep, header, width):
    vectors = np.random.default_rng(width).integers(-99, 99, size=(5, width)) / 8
    frame = pd.DataFrame({"text": list("abcde"), "e": list(map(spell, vectors))})
    table = submax.read_table(write(frame.to_csv(index=False, sep=sep, header=header)))
    assert np.array_equal(table.values, vectors)
    assert list(table.labels.ids) == list("abcde")
    assert np.array_equal(as_table(frame).values, vectors)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (pd.DataFrame({"t": ["a", "b"], "e": list(np.ones((2, 1536)))}).to_csv(), "line 2: .* cut short"),
        ('id,e\na,"[0.5, 1]"\nb,"[0.5, 2]"\nc,"[0.5]"\n', "line 4: .* differ in length"),
        ('id,e\na,"[0.5, 1]"\nb,"[0.5, 2]"\nc,"[0.5, 3"\n', "line 4: .* not a list"),
        ("a,[0.5,1,2]\nb,[0.5,2,3]\n", "split at each comma"),
        ("e\n[0.5 1.  2. ]\n[0.5 2.  3. ]\n", "split at each space"),
    ],
    ids=range(5),
)
def test_a_damaged_list_is_refused(write, text, message):
    with pytest.raises(submax.InputError, match=message):
        submax.read_table(write(text))


def test_lists_that_are_no_embedding(load, write):
    assert load({"tags": [[1], [2, 3], [], [4], [5, 6], [7]], **XY}).names == ["x", "y"]
    assert submax.read_table(write('age,x\n"[0, 9]",1\n"[10, 19]",2\n')).names == ["x"]
    both = submax.read_table(CASES / "embedding_and_count.csv", columns="n_tokens,embedding")
    assert both.values[1].tolist() == [50, 0.5, 1.5]


def test_a_missing_embedding_is_a_gap(load):
    table = load({"name": list("abc"), "e": [None, [0.5, 1.0], [2.5, 3.0]]})
    assert table.prepared("drop", False).values.tolist() == [[0.5, 1], [2.5, 3]]


@pytest.mark.skipif(not hasattr(pa, "uuid"), reason="pyarrow has the type from version 18")
def test_tensors_and_uuids(write):
    keys = [uuid.UUID(int=7**40 + each) for each in KEYS]
    data = pa.table(
        {
            "image": pa.FixedShapeTensorArray.from_numpy_ndarray(POINTS.reshape(6, 1, 2)),
            "doc": pa.array([key.bytes for key in keys], pa.uuid()),
        }
    )
    table = submax.read_table(write(parquet(data)))
    assert list(table.labels.ids) == list(map(str, keys))
    for each in table, as_table(data), as_table(data.to_pandas(types_mapper=pd.ArrowDtype)):
        assert np.array_equal(each.values, POINTS)
    assert np.array_equal(as_table(pl.DataFrame({"e": POINTS})).values, POINTS)


def test_dates_structs_and_categories_are_no_numbers():
    data = pl.DataFrame({**XY, "at": [datetime.datetime(2020, 1, 1)] * 6, "s": [{"a": 1, "b": 2}] * 6})
    data = data.with_columns(pl.col("at").cast(pl.Datetime("ns")))
    for form in data, data.to_arrow(), data.to_pandas().assign(sort=pd.Categorical(KEYS)):
        assert np.array_equal(as_table(form).values, POINTS)
        assert pickle.loads(pickle.dumps(as_table(form))).names == ["x", "y"]


def test_a_frame_of_lists():
    frame = Frame({"id": list("abcdef"), "n": KEYS, "v": POINTS.tolist()}, Report({"file": "records"}))
    table = table_of_frame(frame, ColumnChoice())
    assert (list(table.labels.ids), table.values.tolist()) == (list("abcdef"), POINTS.tolist())


def test_any_column_can_be_taken(load):
    x = [1.5, None, 2.5, 3.5, 4.5, 5.5]
    table = load({"FID": KEYS, "town": list("aabbcc"), "note": ["n"] * 6, "x": x, "w": [1, 1, 1, 2, 2, 2]})
    assert "'w'" in said(table)
    weights, rest = table.prepared("drop", True).column("w", "--weights")
    assert (weights.tolist(), rest.names, rest.values.shape) == ([1, 1, 2, 2, 2], ["x"], (5, 1))
    towns, rest = rest.column(2, "--groups")
    assert (towns.dtype, towns.tolist()) == (object, list("abbcc"))
    assert [name in said(rest) for name in ("'w'", "'town'", "'note'")] == [False, False, True]
    assert rest.report.facts["text_columns_dropped"] == ["note"]
    assert rest.column("fid", "--groups")[0].tolist() == [10, 50, 20, 80, 30]
    assert np.array_equal(table.column("x", "--weights")[0], np.array(x, float), equal_nan=True)
    assert "'w'" in said(table)
    with pytest.raises(submax.InputError, match="--weights names no column 'z'"):
        table.column("z", "--weights")
    with pytest.raises(submax.InputError, match="only feature"):
        rest.column("x", "--weights")


def test_long_ids_are_not_rounded(load):
    groups, _ = load({"x": [0.5, 1.5, 2.5], "shop_id": [2**60, 2**60, 2**60 + 1]}).column(2, "--groups")
    assert groups[0] == groups[1] != groups[2]


def test_a_column_of_an_array(tmp_path):
    values = np.arange(12).reshape(3, 4)
    np.save(tmp_path / "a.npy", values)
    for table in as_table(values), as_table(sparse.csr_array(values)), submax.read_table(tmp_path / "a.npy"):
        first, rest = table.column(1, "--weights")
        third, rest = rest.column("3", "--groups")
        assert (first.tolist(), third.tolist()) == ([0, 4, 8], [2, 6, 10])
        assert np.array_equal(sparse.csr_array(rest.values).toarray(), values[:, [1, 3]])
    chosen = submax.read_table(tmp_path / "a.npy", columns="3-4").prepared(None, True)
    assert chosen.column(1, "--weights")[0].tolist() == [0, 4, 8]
