"""Layouts that are easily mistaken: coordinates that count, lists in odd places, and JSON records."""

import io
import json

import numpy as np
import pandas as pd
import polars as pl
import pytest

import submax
from submax.cli.loading import load_objective
from submax.data.table_sources import as_table

COUNT, OTHER = np.arange(6), np.array([3.5, 1.25, 8.5, 4.5, 9.75, 2.5])


def json_lines(records):
    return "".join(f"{json.dumps(record)}\n" for record in records)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(
    "names", ["v", "x,y", "X,Y", "p,value", "row,col", "a,b,c", "f0,f1,f2", "dose,response,mass"]
)
def test_a_coordinate_that_counts_stays(write, names, first):
    frame = pd.DataFrame(dict(zip(names.split(","), [COUNT + first, OTHER, OTHER[::-1]], strict=False)))
    for table in submax.read_table(write(frame.to_csv(index=False))), as_table(frame):
        assert np.array_equal(table.values, frame)


@pytest.mark.parametrize(
    "columns", [[COUNT, OTHER], [COUNT, COUNT**2], [OTHER, COUNT, OTHER], np.divmod(np.arange(9), 3)]
)
def test_so_does_one_without_a_name(write, columns):
    frame = pd.DataFrame(dict(enumerate(columns)))
    for table in submax.read_table(write(frame.to_csv(index=False, header=False))), as_table(frame):
        assert np.array_equal(table.values, frame)
        assert len(frame) == 9 or "If these are ids" in table.report.notices[0]


@pytest.mark.parametrize("tags", [[[1], [2, 3], [4, 5, 6]], [["a"], ["b", "c"], ["d", "e", "f"]]])
def test_ragged_lists_are_no_ids(write, tags):
    stream = io.BytesIO()
    pl.DataFrame({"tags": tags, "x": OTHER[:3]}).write_parquet(stream)
    path = write(stream.getvalue())
    assert list(submax.read_table(path).labels.ids) == [0, 1, 2]
    with pytest.raises(submax.SubmaxError, match="column of lists"):
        submax.read_table(path, id_column="tags")


@pytest.mark.parametrize("mark", [" ", ","])
def test_an_embedding_without_brackets(write, mark):
    rows = "".join(f'r{at},"{each}{mark}0.5",{7 * at}\n' for at, each in enumerate(OTHER))
    assert submax.read_table(write(f"id,embedding,n\n{rows}")).values.tolist() == [[x, 0.5] for x in OTHER]


def test_an_embedding_in_a_list_of_one_record(write):
    records = [{"status": 200, "data": [{"index": 0, "embedding": [x, 0.5]}]} for x in OTHER]
    assert submax.read_table(write(json_lines(records))).values.tolist() == [[x, 0.5] for x in OTHER]


@pytest.mark.parametrize("spell", [json_lines, json.dumps])
@pytest.mark.parametrize(("near", "far"), [(7, 8), ("A", "B")])
def test_long_distances_and_ratings_in_json(write, spell, near, far):
    rows = [(1, near, 5), (1, far, 2), (2, near, 1), (2, far, 9)]

    def path(*keys):
        return write(spell([dict(zip(keys, row, strict=True)) for row in rows]))

    distances = path("origin", "destination", "distance")
    for sites in (
        load_objective("facility-location", str(distances), {"metric": "distance"}),
        submax.FacilityLocation(submax.read_table(distances), metric="distance"),
    ):
        assert (sites.n, sites([near]) - sites([far])) == (2, (2 + 9) - (5 + 1))
    movies = load_objective("movie-rec", str(path("user", "item", "rating")), {})
    assert (movies.n, submax.maximize(movies, 1).selected) == (2, [far])


@pytest.mark.parametrize(
    ("text", "used"),
    [
        ("u,v,key,osmid,length\n1,2,0,55,3.5\n2,3,0,56,4.5\n", "u v length"),
        ("YEAR,MONTH,ORIGIN,DEST,SEATS\n2020,1,JFK,LAX,5\n2020,1,JFK,SFO,7\n", "ORIGIN DEST SEATS"),
    ],
)
def test_an_id_or_a_month_is_no_weight(write, text, used):
    assert submax.read_graph(write(text)).report.facts["columns_used"] == used.split()


def test_ends_that_are_categories():
    frame = pd.DataFrame({"source": list("zzb"), "target": list("bca")}).astype("category")
    cut = submax.MaxCut(frame)
    assert [cut([node]) for node in "zbca"] == [2, 2, 1, 1]
