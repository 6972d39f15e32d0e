import io

import numpy as np
import pandas
import pytest
from scipy import sparse

import submax
from submax.support.arrays import as_items

FRAME = pandas.DataFrame(
    {"name": ["007", "NA", "Zoë, B"], "x": [1.5, -2, 3e4], "kind": list("aab"), "y": [4, 5, 6]}
)
VALUES = FRAME[["x", "y"]].to_numpy()


def ids(table):
    return table.labels.take(as_items(range(len(table.labels))))


def saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_csv(index=False),
        FRAME.to_csv(),
        FRAME.to_csv(sep=";", decimal=",", index=False).encode("cp1252"),
        FRAME.to_csv(sep="\t", index=False, lineterminator="\r").encode("utf-16"),
        "Survey of 2020\n\n" + FRAME.to_csv(index=False, quoting=1).replace("\n", "\n\n"),
        saved(FRAME.to_parquet),
        saved(FRAME.set_index("name").to_parquet),
        saved(lambda stream: FRAME.to_excel(stream, startrow=2, startcol=1, index=False)),
    ],
    ids=range(8),
)
def test_one_table_in_many_forms(write, content):
    table = submax.read_table(write(content))
    assert np.array_equal(table.values, VALUES)
    assert ids(table) == ["007", "NA", "Zoë, B"]
    assert any("'kind'" in notice for notice in table.report.notices)


def test_arrays_and_embeddings(write):
    lists = pandas.DataFrame({"embedding": VALUES.tolist()})
    for content in (
        saved(lambda stream: np.save(stream, np.asfortranarray(VALUES))),
        saved(lambda stream: np.savez_compressed(stream, VALUES)),
        saved(lists.to_parquet),
        saved(lambda stream: np.savetxt(stream, VALUES)),
    ):
        table = submax.read_table(write(content))
        assert np.array_equal(table.values, VALUES)
        assert ids(table) == [0, 1, 2]
    packed = write(saved(lambda stream: sparse.save_npz(stream, sparse.coo_array(VALUES))))
    assert np.array_equal(submax.read_table(packed, columns=[2]).values.toarray(), VALUES[:, 1:])


def test_choosing_columns(write):
    path = write("a,b,c,d\n7,2,3,4\n5,6,7,8\n")
    assert submax.read_table(path, columns="B,3-4").values.tolist() == [[2, 3, 4], [6, 7, 8]]
    table = submax.read_table(path, drop_columns="d", id_column=1)
    assert (ids(table), table.values.tolist()) == ([7, 5], [[2, 3], [6, 7]])
    assert ids(submax.read_table(write("x,user_id\n1,30\n1,20\n"))) == [30, 20]


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (
            "a,b\n1,2\n3,\n5,6\n",
            "",
            "line 3 (row 2), column b: the value is missing. Pass --missing drop|mean",
        ),
        ("a,b\n1,2\n3,4x\n5,6\n", "", "line 3: column b holds '4x'"),
        ("a,b\n1,2\n#DIV/0!,4\n5,6\n", "", "line 3: column a holds '#DIV/0!'"),
        ("a,b\n1,2\n3,inf\n5,6\n", "", "column b: the value is infinite"),
        ("a,b\n1,2\n3,4,5\n5,6\n", "", "line 3: the row has 3 fields"),
        ("a,b\n1,2\n1,4\n", "--id-column a", "line 3: the id '1' is on an earlier row"),
        ("a,b\n1,2\n3,4\n", "--columns z", "names no column 'z'"),
        ("a,b\n1,2\n3,-4\n", "--metric distance", "line 3 (row 2), column b: the value is -4"),
        ("name,kind\nx,y\nz,w\n", "", "no column of numbers"),
    ],
)
def test_refusals(cli, write, content, flags, message):
    assert message in cli("solve --objective facility-location -k 1", flags, write(content), status=1).stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_rows_are_written_as_they_stood(solve, write, tmp_path, encoding):
    lines = ["name; x\r\n", "gap;\r\n", '"é\nb";1,50\r\n', "c; 2,0\r\n", "d;90"]
    path = write("".join(lines).encode(encoding))
    found = solve("--objective feature-based -k 3 --missing drop --rows", tmp_path / "out", path)
    assert found["selected"] == ["d", "c", "é\nb"]
    assert (tmp_path / "out").read_bytes() == f"{lines[0]}d;90\r\n{lines[3]}{lines[2]}".encode(encoding)


def test_rows_of_binary_files(cli, write, tmp_path):
    for save, load in (
        (lambda out: np.save(out, VALUES), np.load),
        (FRAME[["x", "y"]].to_parquet, pandas.read_parquet),
    ):
        cli("solve --objective facility-location -k 1 --rows", tmp_path / "out", write(saved(save)))
        assert np.array_equal(load(tmp_path / "out"), VALUES[:1])
    cli("solve --objective maxcut -k 1 --rows", tmp_path / "out", write("1 2\n"), status=2)


def test_nothing_is_unpickled_and_no_declared_size_is_trusted(write):
    with pytest.raises(submax.InputError, match="pickled"):
        submax.read_table(write(saved(lambda stream: np.save(stream, np.array([[{}]])))))
    with pytest.raises(submax.InputError, match="pickle"):
        submax.read_table(write(saved(FRAME.to_pickle)))
    lying = saved(lambda stream: np.save(stream, VALUES)).replace(
        b"(3, 2), }" + b" " * 12, b"(3000000000000, 2), }"
    )
    with pytest.raises(submax.InputError, match="another size"):
        submax.read_table(write(lying))
    with pytest.raises(submax.InputError, match="limit"):
        submax.read_table(write(saved(lambda stream: sparse.save_npz(stream, sparse.coo_array((10**12, 5))))))
