"""Small inputs in the layouts of real files.

The right results were found apart from submax, by trying every set.
"""

import codecs
import json
import shutil
import warnings

import networkx
import numpy as np
import pandas
import pytest
from sklearn.exceptions import ConvergenceWarning

import submax
from awkward_folders import build_all
from submax.sklearn import KMedoids

TABLE = "--objective facility-location"
DISTANCE = f"{TABLE} --metric distance"
PLACES = f"{TABLE} --metric haversine -k 2"
SIDE = f"{TABLE} points.csv"
COVER = "--objective max-cover"

# The flags; the ids; the loss, or else the value; and a part of a notice. Advice in a notice has a row too.
READ = [
    (f"{DISTANCE} -k 2 matrix_extra_after.csv", "Birch Elm", 540, "'Latitude', 'Longitude', 'demand'"),
    (f"{DISTANCE} -k 2 matrix_extra_before.csv", "Birch Elm", 540, "'Latitude', 'Longitude', 'demand'"),
    (f"{DISTANCE} -k 2 matrix_corner.csv", "Birch Elm", 540, ""),
    (f"{DISTANCE} -k 1 condensed.txt", "0", 4480, "--input-format condensed for SciPy's"),
    (f"{DISTANCE} -k 1 condensed.npy", "0", 4480, "condensed-lower for RDKit's"),
    (f"{DISTANCE} -k 1 condensed.txt --input-format condensed", "2", 1410, ""),
    (f"{DISTANCE} -k 1 condensed.npy --input-format condensed-lower", "1", 1400, ""),
    (f"{DISTANCE} -k 2 street_edges.csv", "502 505", 546.3, ""),
    (f"{DISTANCE} -k 1 long_with_text.csv", "72", 1700, ""),
    (f"{DISTANCE} -k 1 long_decimal_ids.csv --columns served,site,distance", "SiteB", 18.5, ""),
    (f"{DISTANCE} -k 1 long_with_demand.csv --weights demand", "SiteA", 243, ""),
    (f"{PLACES} lon_lat.csv --columns X,Y", "c e", 2507.33, "'X' is taken as longitude"),
    (f"{PLACES} points.geojson", "c e", 2507.33, ""),
    (f"{PLACES} points_wkt.csv", "c e", 2507.33, ""),
    (f"{PLACES} geo.parquet", "c e", 2507.33, ""),
    (f"{TABLE} -k 2 storenum.csv", "17 4100", 10.7967, "taken as the ids"),
    (f"{TABLE} -k 2 numeric_header.csv", "1 4", 20.3015, "--no-header"),
    (f"{TABLE} groups_case.csv --groups region --per-group 1", "b e g", None, "'north' and 'North'"),
    (f"{SIDE} -k 2 --candidates candidates_repeated.csv", "1 4", 12.3137, "'L3' is repeated"),
    (f"{TABLE} -k 2 thousands_comma.csv --weights population", "a f", 14160.75, "between thousands"),
    (f"{TABLE} -k 2 thousands_comma.csv --weights population --thousands ,", "a f", 14160.75, ""),
    (f"{TABLE} dollars.csv --costs price --budget 100", "a d", 15.2978, ""),
    (f"{TABLE} -k 2 percent.csv", "c e", 24.2011, "10% is 10"),
    (f"{TABLE} -k 2 unicode_minus.csv", "b e", 10.7967, ""),
    (f"{TABLE} -k 2 total_row.csv", "b e", 10.7967, "is a total"),
    (f"{TABLE} -k 2 footnotes.csv", "b e", 10.7967, "left out as notes"),
    (f"{TABLE} -k 2 footnote_short.csv", "b e", 10.7967, "left out as notes"),
    (f"{TABLE} -k 2 empty_weight.csv --weights weight --missing drop", "a f", 14.2175, "1 rows"),
    (f"{SIDE} --groups side_labels.txt --per-group 1", "c e", 12.8033, "in the input's order"),
    (f"{SIDE} --groups labels.npy --per-group 1", "c e", 12.8033, ""),
    (f"{SIDE} --groups side_swapped_groups.csv --per-group 1", "c e", 12.8033, ""),
    (f"{SIDE} -k 2 --weights side_numbers.txt", "a f", 22.7028, ""),
    (f"{SIDE} -k 2 --weights side_extra.csv", "a f", 22.7028, ""),
    (f"{SIDE} -k 2 --weights side_swapped.csv", "a f", 22.7028, ""),
    (f"{SIDE} --costs side_numbers.txt --budget 3", "b e", 10.7967, ""),
    (f"{SIDE} -k 2 --scores side_numbers.txt", "a f", 258.349, ""),
    (f"{SIDE} -k 1 --query query_1d.npy", "d", 143.867, ""),
    (f"{COVER} -k 2 baskets_padded.csv", "1 3", 8, ""),
    (f"{COVER} -k 2 baskets_padded_pairs.csv", "1 3", 8, ""),
    (f"{COVER} -k 1 baskets_numbered.csv", "2", 6, "--input-format named-sets"),
    (f"{COVER} -k 1 baskets_numbered.csv --input-format named-sets", "3", 5, ""),
    (f"{COVER} -k 2 weighted_members.gmt", "SET_A SET_C", 6, "a weight after a comma"),
    (f"{COVER} -k 1 members_weighted.csv --weights weight", "B", 10, ""),
    (f"{COVER} --target 100% cover_costs.txt", "1", 6, "--costs input"),
    (f"{COVER} --target 100% cover_costs.txt --costs input", "2 3 4", 6, ""),
    (f"{COVER} --target 100% cover_rail.txt --costs input", "2 3 5", 6, ""),
    (f"{COVER} points.csv --radius 4 --candidates candidates_near.csv --target 100%", "L1 L2", 5, "1 of 6"),
    ("--objective maxcut -k 1 hash_nodes.sif", "#rain", 4, ""),
    (f"{TABLE} -k 2 delta_deleted", "b e", 10.7967, ""),
    (f"{TABLE} -k 2 decimal_ids", "1000000000000000002 1000000000000000005", 10.7967, ""),
    (f"{TABLE} -k 1 decimal_ids/part-0.parquet", "1000000000000000002", None, ""),
    (f"{TABLE} -k 2 range_index", "101 104", 10.7967, ""),
    (f"{TABLE} -k 2 spark_vector", "b e", 10.7967, ""),
    (f"{TABLE} -k 2 splits", "c y", None, "the splits test and train"),
    (f"{TABLE} -k 2 part_missing", "b e", 10.7967, "such as part 1"),
    (f"{TABLE} -k 2 null_text", "b e", 10.7967, ""),
    (f"{TABLE} -k 2 some_index", "b e", 10.7967, ""),
    (f"{TABLE} -k 2 hive", "b e", 10.7967, ""),
    (f"{TABLE} hive --groups year --per-group 1", "b e", 10.7967, ""),
]
REFUSED = [
    (f"{PLACES} places.dbf", "dBase"),
    (f"{COVER} --target 100% cover_rail.txt --input-format orlib", "--input-format rail"),
    (f"{SIDE} -k 2 --weights condensed.txt", "10 values without ids"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, root):
    folder = shutil.copytree(root / "tests/cases/files", tmp_path_factory.mktemp("files") / "cases")
    build_all(folder)
    return folder


@pytest.fixture(autouse=True)
def _among_the_files(folder, monkeypatch):
    monkeypatch.chdir(folder)


def assert_right(found, ids, figure):
    assert sorted(map(str, found["selected"])) == ids.split()
    assert figure is None or found[found["judged_by"]] == pytest.approx(figure, rel=1e-5)


@pytest.mark.parametrize(("flags", "ids", "figure", "notice"), READ, ids=[row[0] for row in READ])
def test_it_is_read_rightly(solve, flags, ids, figure, notice):
    found = solve(flags)
    assert_right(found, ids, figure)
    assert notice in " ".join(found["notices"])


@pytest.mark.parametrize(("flags", "words"), REFUSED)
def test_it_is_refused_for_its_cause(cli, flags, words):
    assert words in cli("solve", flags, status=1).stderr


def resaved(text, way):
    rows = [] if '"' in text else [line.split(",") for line in text.splitlines()]
    if way in ";\t":
        return "".join(way.join(cells) + "\n" for cells in rows).encode() or text.encode()
    if way == "blank rows":
        return (text + "," * (len(rows[0]) - 1 if rows else 0) + "\n\n").replace("\n", "\r\n").encode()
    return codecs.BOM_UTF8 + text.encode() if way == "utf-8" else text.encode(way)


@pytest.mark.parametrize("way", [";", "\t", "blank rows", "utf-8", "utf-16"])
def test_saved_again_each_is_read_rightly_or_refused(folder, tmp_path, monkeypatch, way):
    from click.testing import CliRunner

    from submax.cli.main import submax as command

    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "again"))
    for path in (tmp_path / "again").glob("*.csv"):
        path.write_bytes(resaved(path.read_text(encoding="utf-8"), way))
    rows = [row for row in READ if ".csv" in row[0]]
    runs = [
        CliRunner().invoke(command, ["solve", "--json", *row[0].split()], catch_exceptions=False)
        for row in rows
    ]
    for run, (_, ids, figure, _) in zip(runs, rows, strict=True):
        if run.exit_code == 0:
            assert_right(json.loads(run.stdout), ids, figure)
    assert sum(run.exit_code > 0 for run in runs) <= 1


@pytest.mark.parametrize(
    ("cells", "options", "numbers"),
    [
        (["$1,200.50", "($40)", "-$3", "7"], {}, [1200.5, -40, -3, 7]),
        (["1.234,5 €", "12,5 €", "7 €"], {}, [1234.5, 12.5, 7]),
        (["1,234,567", "12,000", "5"], {}, [1234567, 12000, 5]),
        (["1\u202f250", "12'000", "5.5"], {}, [1250, 12000, 5.5]),
        (["1,00,000", "\u22122.5e\u22121", "0"], {}, [100000, -0.25, 0]),
        (["1 250", "5", "2,5"], {"thousands": "space"}, [1250, 5, 2.5]),
        (["1,250", "2,500", "3,750"], {"thousands": ","}, [1250, 2500, 3750]),
        (["1,250", "2,500", "3,750"], {"decimal_comma": True}, [1.25, 2.5, 3.75]),
        (["1.250", "2.500", "3"], {"thousands": "."}, [1250, 2500, 3]),
        (["1,250", "2,500", "3,750"], {}, "--thousands ,"),
        (["$5", "€5", "$6"], {}, "one unit"),
        (["5%", "0.1", "6%"], {}, "one unit"),
    ],
)
def test_numbers_as_spreadsheets_write_them(write, cells, options, numbers):
    path = write("id,amount\n" + "".join(f'r{at},"{cell}"\n' for at, cell in enumerate(cells)))
    if isinstance(numbers, str):
        with pytest.raises(submax.InputError, match=numbers):
            submax.read_table(path, **options)
    else:
        assert submax.read_table(path, **options).values[:, 0].tolist() == numbers


@pytest.mark.parametrize(("rule", "rows", "cost"), [("drop", 5, 3), ("mean", 6, 3)])
def test_missing_covers_costs_too(rule, rows, cost):
    table = submax.read_table("empty_weight.csv")
    result = submax.maximize(submax.FacilityLocation(table, missing=rule), costs="weight", budget=cost)
    assert (result.n, sorted(result.selected)) == (rows, ["b", "e"])


def test_groups_that_look_like_numbers_stay_apart():
    objective = submax.FacilityLocation(submax.read_table("groups_decimal.csv"))
    assert sorted(submax.maximize(objective, groups="section", per_group=1).selected) == ["b", "e", "g"]


def test_an_array_of_places_says_how_it_is_taken():
    places = pandas.read_csv("lon_lat.csv")[["Y", "X"]].to_numpy()
    result = submax.maximize(submax.FacilityLocation(places, metric="haversine"), 2)
    assert (sorted(result.selected), "taken as latitude" in result.notices[0]) == ([2, 4], True)
    assert "radians" in submax.FacilityLocation(np.radians(places), metric="haversine").report.notices[-1]


def test_a_sorted_series_beside_an_array():
    table = pandas.read_csv("points.csv").assign(w=np.loadtxt("side_numbers.txt")).sort_values("w")
    rows = table[["x", "y"]].to_numpy()
    assert "to_numpy()" in submax.maximize(submax.FacilityLocation(rows, weights=table.w), 2).notices[0]
    assert sorted(submax.maximize(submax.FacilityLocation(rows, weights=table.w.to_numpy()), 2).selected) == [
        4,
        5,
    ]


def test_one_row_as_a_query():
    table = pandas.read_csv("points.csv", index_col="id")
    for query in np.array([24.0, 25.0]), pandas.Series({"y": 25.0, "x": 24.0}):
        result = submax.maximize(submax.FacilityLocation(table, query=query), 1)
        assert (result.selected, result.value) == (["d"], pytest.approx(143.867, rel=1e-5))


def test_a_graph_in_place_of_a_table():
    with pytest.raises(submax.InputError, match="this is a graph"):
        submax.FacilityLocation(networkx.path_graph(4))


def test_kmedoids_warns_and_takes_what_others_take():
    distances = np.loadtxt("matrix_plain.csv", delimiter=",")
    with pytest.warns(UserWarning, match="precomputed"):
        KMedoids(2).fit(distances)
    with pytest.warns(ConvergenceWarning, match="only 2 distinct rows"):
        KMedoids(3).fit([[0], [0], [0], [5], [5]])
    with warnings.catch_warnings(action="error"):
        model = KMedoids(2, "precomputed", method="fasterpam", init="build", max_iter=100).fit(distances)
    assert (sorted(model.medoid_indices_), model.inertia_) == ([3, 4], 44)
    model = KMedoids(1, metric="manhattan").fit([[0, 0], [1, 1], [3, 4]], sample_weight=[1, 1, 5])
    assert (model.medoid_indices_.tolist(), model.inertia_) == ([2], 12)
