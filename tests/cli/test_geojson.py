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
    return CliRunner().invoke(program, ["solve", "--objective", *words.split()])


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
