"""Tables of distances and similarities: long, wide and one triangle."""

from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.metrics.pairwise import cosine_similarity

import submax
from submax.cli.loading import load_objective
from submax.data.matrices import as_matrix

INF = np.inf
SQUARE = [[0, 3, 5, 9], [3, 0, 4, 7], [5, 4, 0, 2], [9, 7, 2, 0]]


def read(path, metric="distance", **options):
    """The matrix, which must not depend on whether the metric was known to the reader."""
    late, early = (
        as_matrix(submax.read_table(path, is_matrix=each, **options), metric, True) for each in (False, True)
    )
    assert (late.values.tolist(), late.report) == (early.values.tolist(), early.report)
    return late


def said(objective):
    return " ".join(objective.report.notices)


@pytest.mark.parametrize(
    ("name", "k", "best", "loss"),
    [
        ("od_wide.csv", 1, [["SiteA"], ["SiteC"]], 2000),
        ("od_long.csv", 1, [["SiteA"]], 1200),
        ("lower_triangle.csv", 2, [["b", "e"]], 4),
    ],
)
def test_cases(root, name, k, best, loss):
    path = root / "tests/cases" / name
    frames = pd.read_csv(path), pl.read_csv(path)
    objectives = [
        submax.FacilityLocation(each, metric="distance") for each in (submax.read_table(path), *frames)
    ]
    for objective in load_objective("facility-location", str(path), {"metric": "distance"}), *objectives:
        found = submax.maximize(objective, k)
        assert sorted(found.selected) in best
        assert found.loss == pytest.approx(loss)


def test_the_wrong_metric_is_noticed(root):
    table = submax.read_table(root / "tests/cases/similarity_as_distance.csv")
    assert "--metric similarity" in said(submax.FacilityLocation(table, metric="distance"))
    assert "--metric distance" in said(submax.FacilityLocation(SQUARE, metric="similarity"))
    assert not said(submax.FacilityLocation(table, metric="similarity"))
    assert not said(submax.FacilityLocation(SQUARE, metric="distance"))


@pytest.mark.parametrize(
    "header",
    [
        "zone,site,distance",
        "origin_id,destination_id,total_cost",
        "InputID,TargetID,Distance",
        "IN_FID,NEAR_FID,NEAR_DIST",
        "from_id,to_id,travel_time_p50",
        "destination_customer,source_warehouse,km",
        "customer,depot,euros",
        "i,j,d",
    ],
)
def test_long_names(write, header):
    table = read(write(f"{header}\n1,1,4\n1,2,5\n2,1,6\n3,1,\n3,2,7\n4,1,inf\n4,2,0\n"))
    assert table.values.tolist() == [[4, 5], [6, INF], [INF, 7], [INF, 0]]


def test_columns_give_the_roles(write):
    path = write("a,b,c,e\n9,x,1,5\n9,y,1,6\n9,x,2,7\n9,x,2,8\n")
    assert read(path, columns="c,b,e").values.tolist() == [[5, 6], [7, INF]]
    assert read(path, "similarity", columns="b,c,e").values.tolist() == [[5, 8], [6, 0]]
    with pytest.raises(submax.SubmaxError, match="pass that --metric"):
        submax.FacilityLocation(submax.read_table(path, columns="c,b,e"))
    path = write("1,7,5\n1,8,6\n2,7,3\n2,8,4\n")
    assert read(path).values.shape == (4, 3)
    assert "--input-format pairs" in said(read(path))
    for options in {"columns": "1,2,3"}, {"input_format": "pairs"}:
        assert read(path, **options).values.tolist() == [[5, 6], [3, 4]]
    assert read(path, columns="1,2,3", input_format="matrix").values.shape == (4, 3)


def test_three_sites_stay_sites(root, write):
    assert read(root / "tests/cases/od_wide.csv", columns="SiteA,SiteB,SiteC").values.shape == (4, 3)
    assert read(write("town,zone,A,B\nx,4,5,6\nx,9,8,7\n")).values.tolist() == [[5, 6], [8, 7]]
    for header in (
        "Leeds,York,Hull\n",
        "North Point,Central Station,Miles City\n",
        "zone_1,zone_2,zone_3\n",
        "site1,site2,site3\n",
        "",
    ):
        assert read(write(f"{header}4,5,6\n9,8,7\n2,5,1\n7,3,3\n")).values.shape == (4, 3)
    for rows in 3, 4:
        array = np.array([[1, 7, 5], [1, 8, 6], [2, 7, 3], [2, 8, 4]])[:rows]
        for data in array, pd.DataFrame(array):
            assert as_matrix(data, "distance", True).values.tolist() == array.tolist()


@pytest.mark.parametrize(
    ("header", "sites"),
    [
        ("zone,101,102", [101, 102]),
        (",101,102", [101, 102]),
        ("TAZ,N,S", ["N", "S"]),
        ("ward,s1,s2", ["s1", "s2"]),
    ],
)
def test_wide_with_numbered_rows(write, header, sites):
    table = read(write(f"{header}\n11,4,\n15,6,5\n19,NA,2\n"))
    assert table.values.tolist() == [[4, INF], [6, 5], [INF, 2]]
    assert list(table.column_labels().ids) == sites


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c,d\na,0,,,\nb,3,0,,\nc,5,4,0,\nd,9,7,2,0\n",
        ",a,b,c,d\na,,3,5,9\nb,,,4,7\nc,,,,2\nd,,,,\n",
        ",a,b,c\nb,3,,\nc,5,4,\nd,9,7,2\n",
        ",a,b,c,d\na,0\nb,3,0\nc,5,4,0\nd,9,7,2,0\n",
        "  a b c\nb 3\nc 5 4\nd 9 7 2\n",
        "4\na\nb 3\nc 5 4\nd 9 7 2\n",
        "0\n3 0\n5 4 0\n9 7 2 0\n",
        "3\n5 4\n9 7 2\n",
        "3,5,9\n4,7\n2\n",
        "0,3,5,9\n0,0,4,7\n0,0,0,2\n0,0,0,0\n",
        "from,to,km\na,b,3\na,c,5\na,d,9\nb,c,4\nb,d,7\nc,d,2\n",
        "city1,city2,km\n1,2,3\n1,3,5\n1,4,9\n2,3,4\n2,4,7\n3,4,2\n",
    ],
)
def test_one_triangle(write, text):
    table = read(write(text))
    assert table.values.tolist() == SQUARE
    assert table.report.facts["mirrored"]
    assert list(table.column_labels().ids) in (list("abcd"), [0, 1, 2, 3], [1, 2, 3, 4])


@pytest.mark.parametrize(
    "text",
    [
        ",3,5,9\n3,,4,7\n5,4,,2\n9,7,2,\n",
        ",d,c,b,a\na,9,5,3,0\nb,7,4,0,3\nc,2,0,4,5\nd,0,2,7,9\n",
        "17,0,3,5,9\n12,3,0,4,7\n40,5,4,0,2\n41,9,7,2,0\n",
    ],
)
def test_other_squares(write, text):
    assert read(write(text)).values.tolist() == SQUARE


@pytest.mark.parametrize("metric", ["distance", "similarity"])
def test_each_writer(tmp_path, metric):
    random, path = np.random.default_rng(1), tmp_path / "table"
    matrix = random.integers(1, 90, (9, 5)) / 4
    matrix[range(5), range(5)] = np.nan
    wide = pd.DataFrame(matrix, pd.Index(range(1, 10), name="zone"), pd.Index(range(1, 6), name="site"))
    long = wide.stack().dropna().rename(metric)
    rows = long.reset_index().sample(frac=1, random_state=0)[[metric, "site", "zone"]]
    flat = wide.rename(columns=str).reset_index()
    inputs = [wide, long, rows, flat, pl.from_pandas(rows), pl.from_pandas(flat), pa.Table.from_pandas(rows)]
    savers = [getattr(each, name) for each in (wide, rows) for name in ("to_csv", "to_parquet")]
    savers += [getattr(each, name) for each in inputs[4:6] for name in ("write_csv", "write_parquet")]
    for save in savers:
        save(path)
        inputs.append(submax.read_table(path))
    costs = np.nan_to_num(matrix, nan=INF) if metric == "distance" else -np.nan_to_num(matrix)
    best = min(costs[:, pair].min(1).sum() for pair in combinations(range(5), 2))
    for data in inputs:
        found = submax.maximize(submax.FacilityLocation(data, metric=metric), 2, "exact")
        assert costs[:, np.array(found.selected) - 1].min(1).sum() == best
        assert (found.loss if metric == "distance" else -found.value) == pytest.approx(best)


def test_a_long_list_of_similarities_stays_sparse():
    items = np.arange(3000)
    frame = pd.DataFrame(
        {"source": np.r_[items, items], "target": np.r_[items, items // 1500], "similarity": 1.0}
    )
    assert submax.maximize(submax.FacilityLocation(frame, metric="similarity"), 2).value == 3000


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_rounding_below_zero(kind):
    distances = 1 - cosine_similarity(np.random.default_rng(0).normal(size=(30, 5)).astype(kind))
    assert distances.min() < 0
    found = submax.maximize(submax.FacilityLocation(distances, metric="distance"), 1)
    assert found.loss == pytest.approx(distances.sum(0).min(), rel=1e-5)


@pytest.mark.parametrize(
    ("objective", "last", "message"),
    [
        ("facility-location", "-1", "line 4, column km: the value is -1"),
        ("facility-location", "far", "line 4: column km holds 'far'"),
        ("graph-cut", "1", "only facility-location"),
    ],
)
def test_refusals(cli, write, objective, last, message):
    path = write(f"zone,site,km\n1,x,2\n1,y,3\n2,x,{last}\n")
    assert message in cli("solve -k 1 --metric distance --objective", objective, path, status=1).stderr


def test_ids_are_never_a_site(write):
    for text in "A,B,zone\n4,5,1\n6,7,2\n", "tract,A,B\n101.01,4,5\n101.02,6,7\n":
        assert read(write(text)).values.tolist() == [[4, 5], [6, 7]]
    assert "sites: 'population'" in said(read(write("zone,population,A,B\n1,90,4,5\n2,80,6,7\n")))
    path = write("zone,A,B,C\n1,4,5,6\n1,6,7,8\n")
    with pytest.raises(submax.SubmaxError, match="--drop-columns"):
        read(path)
    assert read(path, drop_columns="zone").values.shape == (2, 3)
