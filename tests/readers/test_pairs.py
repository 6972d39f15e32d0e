"""Pairs and GMT as set systems, and ratings in frames."""

import csv

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import submax
from submax.data.set_system import as_set_system

COVER = "--objective max-cover -k 1"
MEMBERS = "1,2\n1,3\n2,1\n3,1\n4,1\n5,1\n"


def sets_in(system):
    found = {each: set() for each in system.labels.ids}
    for item, element in zip(
        system.labels.take(system.rows.owners()), system.elements.take(system.rows.columns), strict=True
    ):
        found[item].add(element)
    return found


@pytest.mark.parametrize(
    ("name", "best", "value", "sets", "elements"),
    [("members.csv", ["A"], 2, 4, 2), ("members_int.csv", [1, 4], 2, 5, 4), ("sets.gmt", ["SET_A"], 4, 3, 6)],
)
def test_cases(solve, root, name, best, value, sets, elements):
    found = solve(COVER, root / "tests/cases" / name)
    assert found["selected"][0] in best
    assert (found["value"], found["input"]["sets"], found["input"]["elements"]) == (value, sets, elements)
    assert len(submax.read_sets(root / "tests/cases" / name).labels) == sets


@pytest.mark.parametrize(
    ("header", "flags", "best"),
    [
        *((each, "", (1, 2)) for each in ("set,element", "UserID,ISBN", "user_id,item_id", "kunde,artikel")),
        ("element,set", "", (1, 4)),
        ("user_id,book_id", "--columns book_id,user_id", (1, 4)),
        ("", "--input-format pairs", (1, 2)),
        ("source,target", "--input-format pairs --columns 2,1", (1, 4)),
    ],
)
def test_two_kinds_of_id(solve, write, header, flags, best):
    found = solve(COVER, flags, write(f"{header}\n{MEMBERS}"))
    assert (found["input"]["format"], *found["selected"], found["value"]) == ("pairs", *best)


@pytest.mark.parametrize(
    "header",
    ["", "source,target", "node_1,node_2", "u,v", "user_id,friend_id", "citing,cited", "geneA,geneB"],
)
def test_one_kind_stays_a_graph(solve, write, header):
    found = solve(COVER, write(f"{header}\n{MEMBERS}"))
    assert (found["input"]["format"], found["selected"], found["value"]) == ("edgelist", [1], 4)


@pytest.mark.parametrize("names", [("source", "target"), ("node_1", "node_2")])
def test_a_frame_of_edges_stays_a_graph(names):
    assert submax.MaxCover(pd.DataFrame([[1, 2], [2, 3], [3, 4]], columns=names)).n == 4


@pytest.mark.parametrize("seed", range(3))
def test_pairs_from_each_writer(tmp_path, seed):
    random, path = np.random.default_rng(seed), tmp_path / "pairs"
    users, books = random.integers(12, size=(2, 60)).tolist()
    books = [f"b {each}" for each in books] if seed else books
    columns = {"rating": random.integers(1, 6, 60), "user_id": users, "book_id": books}
    right = {user: {book for each, book in zip(users, books, strict=True) if each == user} for user in users}
    first, second = pd.DataFrame(columns), pl.DataFrame(columns)
    for frame in first, second, pa.table(columns), first.groupby("user_id").book_id.agg(list).reset_index():
        assert sets_in(as_set_system(frame)) == right
    for save in first.to_csv, first.to_parquet, second.write_csv, second.write_parquet:
        save(path)
        assert sets_in(submax.read_sets(path)) == right


def test_the_budgeted_instances(data):
    for path in sorted(data.glob("budget/*/sets.csv"))[1:2]:
        right = {}
        for row in csv.DictReader(path.read_text().splitlines()):
            right.setdefault(row["item"], set()).add(row["element"])
        assert sets_in(submax.read_sets(path)) == right


def test_pairs_in_python():
    found = submax.maximize(
        submax.MaxCover(pd.DataFrame({"item": [1, 2, 2, 2], "element": [10, 10, 11, 12]})), 1
    )
    assert (list(found.selected), found.value) == ([2], 3)
    with pytest.raises(submax.SubmaxError, match="'violet', and must be a collection"):
        submax.MaxCover({"A": "violet", "B": "red,tan"})
    with pytest.raises(submax.SubmaxError, match=r"row 1 .* has no element"):
        submax.MaxCover(pd.DataFrame({"item": [1, 2], "element": ["x", None]}))


def test_elements_keep_their_ids(write):
    matrix = "%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 3\n2 1\n"
    for content, right in [
        ("7 9\n9 20\n", {0: {7, 9}, 1: {9, 20}}),
        ("3 2\n1 1\n1 1\n1 2\n2 1 2\n", {1: {1, 3}, 2: {2, 3}}),
        (matrix, {1: {3}, 2: {1}}),
        ("id,p,q,r,s\nA,1,0,0,1\nB,0,1,0,0\n", {"A": {"p", "s"}, "B": {"q"}}),
    ]:
        assert sets_in(submax.read_sets(write(content))) == right
    right = {"A": {"x"}, "B": {"x", "y"}}
    columns = {"x": [1, 1], "y": [0, 1]}
    for data in right, pd.DataFrame(columns, index=["A", "B"]), pl.DataFrame({"name": ["A", "B"], **columns}):
        assert sets_in(as_set_system(data)) == right
    assert sets_in(as_set_system(np.array([[0, 1, 1]]))) == {0: {1, 2}}


def test_gmt(solve, cli, write):
    text = 'A B\t\tg1,1.0\t5" end\t\r\n#2\t"na\tg1\r\nEMPTY\tna\r\n'
    assert sets_in(submax.read_sets(write(text, "a.gmt"))) == {
        "A B": {"g1", '5" end'},
        "#2": {"g1"},
        "EMPTY": set(),
    }
    found = solve(COVER, "-", stdin="A\thttp://a\t1\t2\t3\nB\thttp://b\t1\n")
    assert (found["selected"], found["value"]) == (["A"], 3)
    assert "line 2: the set 'A'" in cli("solve", COVER, write("A\t\tx\nA\t\ty\n", "a.gmt"), status=1).stderr


def test_a_code_for_not_rated(root, write):
    notices = " ".join(submax.read_ratings(root / "tests/cases/wide_99.csv").report.notices)
    assert "99 is taken as a rating 6 times" in notices
    assert "--drop-columns 1" in notices
    assert "not rated" in submax.read_ratings(write("user,movie,rating\n1,1,99\n1,2,5\n")).report.notices[0]
    assert not submax.read_ratings(write("user,movie,rating\n1,1,99\n1,2,80\n")).report.notices


@pytest.mark.parametrize("names", [("userId", "movieId", "rating"), ("User-ID", "ISBN", "Book-Rating")])
def test_long_ratings_from_each_writer(tmp_path, names):
    matrix, path = np.random.default_rng(0).integers(6, size=(7, 5)), tmp_path / "ratings"
    users, movies = np.nonzero(matrix)
    columns = {
        names[2]: matrix[users, movies],
        "timestamp": users * 9,
        names[1]: movies + 10,
        names[0]: users,
    }
    first, second = pd.DataFrame(columns), pl.DataFrame(columns)
    inputs = [
        first,
        second,
        pa.table(columns),
        first.pivot(index=names[0], columns=names[1], values=names[2]),
    ]
    inputs.append(inputs[-1].reset_index())
    for save in first.to_parquet, second.write_parquet, first.to_csv:
        save(path)
        inputs.append(submax.read_ratings(path))
    for ratings in inputs:
        found = submax.maximize(submax.MovieRec(ratings, impute=False, beta=0), 1)
        assert (found.selected[0], found.value) == (10 + matrix.sum(0).argmax(), matrix.sum(0).max())
