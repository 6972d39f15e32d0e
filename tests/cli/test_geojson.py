import json

import pytest
from click.testing import CliRunner

from submax.cli.main import submax as program

TOWNS = """id,name,zip,lon,lat,people,distance
a,Alt,01067,0,0,96,x
b,=Bad,10115,1,0,3,y
c,Cé,99999,359,0,1,
d,Dry,12345,,,5,z
"""
DEGREE_KM = 111.195


def run(words):
    return CliRunner().invoke(program, ["solve", "--objective", *words.split()], catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "towns.csv").write_text(TOWNS, encoding="utf-8")


def features(name):
    with open(name, encoding="utf-8") as file:
        collection = json.load(file, parse_constant=pytest.fail)
    assert collection.keys() == {"type", "features"}
    return collection["features"]


def test_rows_and_assignments_are_points_with_the_inputs_properties():
    flags = "--metric haversine --weights people --missing drop --rows r.geojson --assignments a.geojson"
    printed = run(f"facility-location -k 1 {flags} towns.csv").stdout
    assert "mean 4.448 km, 95th percentile 0 km, largest 111.2 km" in printed
    (depot,) = features("r.geojson")
    assert depot["properties"] == {
        **{"id": "a", "name": "Alt", "zip": "01067", "lon": 0, "lat": 0, "people": 96, "distance": "x"},
        "rank": 1,
    }
    served = features("a.geojson")
    assert [each["geometry"]["coordinates"] for each in served] == [[0, 0], [1, 0], [-1, 0]]
    assert [each["properties"]["name"] for each in served] == ["Alt", "=Bad", "Cé"]
    assert served[2]["properties"]["distance_"] == pytest.approx(DEGREE_KM, abs=1e-3)


def test_a_row_beyond_the_radius_has_null_for_its_site_and_distance():
    run(
        "max-cover -k 1 --radius 5 --metric haversine --weights people --missing drop --assignments "
        "a.geojson towns.csv"
    )
    found = features("a.geojson")[1]["properties"]
    assert (found["chosen"], found["distance_"]) == (None, None)


def test_nodes_get_their_places_by_id_from_another_table(tmp_path):
    (tmp_path / "roads.csv").write_text("u,v,length\n0,1,5\n1,2,7\n")
    (tmp_path / "nodes.csv").write_text("id,lat,lon\n1,51.5,11.5\n2,52.5,12.5\n0,50.5,10.5\n")
    words = "facility-location -k 1 --metric shortest-path roads.csv --rows r.geojson"
    assert "--rows-from" in run(words).stderr
    run(f"{words} --assignments a.geojson --rows-from nodes.csv")
    assert features("r.geojson")[0]["geometry"]["coordinates"] == [11.5, 51.5]
    found = [
        (each["id"], each["geometry"]["coordinates"][0], each["properties"]["distance"])
        for each in features("a.geojson")
    ]
    assert found == [(0, 10.5, 5), (1, 11.5, 0), (2, 12.5, 7)]


@pytest.mark.parametrize(
    "table", ["a,b\n1.5,2\n3,4.5\n", "x,y\n400000.5,5000000\n400100,5000100.5\n", "1.5,2\n3,4.5\n"]
)
def test_features_are_not_passed_off_as_degrees(tmp_path, table):
    (tmp_path / "t.csv").write_text(table)
    assert "needs columns of latitude" in run("facility-location -k 1 --rows r.geojson t.csv").stderr


@pytest.mark.parametrize("nodes", ["nodes.csv", "nodes.geojson"])
def test_nodes_that_count_from_one_get_their_own_places(cli, write, nodes):
    write("u,v,length\n1,2,5\n2,3,7\n", "roads.csv")
    write("id,lat,lon\n1,10,40\n2,20,50\n3,30,60\n", "nodes.csv")
    cli("solve --objective max-min --metric haversine -k 3 --rows nodes.geojson nodes.csv")
    flags = f"--objective facility-location --metric shortest-path --rows-from {nodes} roads.csv"
    cli("solve -k 1 --rows r.geojson --assignments a.geojson", flags)
    assert [each["geometry"]["coordinates"] for each in features("r.geojson")] == [[50, 20]]
    cli("eval --assignments b.geojson --set", write("2"), flags)
    assert features("a.geojson") == features("b.geojson")
    assert [each["geometry"]["coordinates"][1] for each in features("a.geojson")] == [10, 20, 30]


def test_two_features_are_no_places_beside_a_table_of_those(cli, write):
    write("x,y\n0.5,0\n1.5,0\n9.5,1\n", "map.csv")
    write("id,lat,lon\n7,10,40\n8,20,50\n9,30,60\n", "places.csv")
    cli("solve --objective facility-location -k 1 --assignments a.geojson --rows-from places.csv map.csv")
    assert [each["geometry"]["coordinates"][1] for each in features("a.geojson")] == [10, 20, 30]


def test_the_candidates_format_counts_for_their_rows(cli, write):
    write("id,lat,lon\np,0,0\nq,5,5\n", "lots.csv")
    cli("solve --objective max-min --metric haversine -k 2 --rows served.geojson lots.csv")
    flags = "--candidates lots.csv --rows r.geojson served.geojson"
    cli("solve --objective facility-location --metric haversine -k 1", flags)
    assert len(features("r.geojson")) == 1


def test_names_and_sources_that_cannot_be_right_are_refused(cli, tmp_path):
    (tmp_path / "folder").mkdir()
    for flags in "-o out.geojson", "--rows kept.jsonl", "--rows r.geojson --rows-from folder":
        cli(
            "solve --objective facility-location --metric haversine --missing drop -k 1 towns.csv",
            flags,
            status=2,
        )
