"""Finding latitude and longitude, and matching a second table to the first."""

import numpy as np
import pandas as pd
import pytest

from submax import read_table
from submax.data.preparation.matching import with_features_of
from submax.data.preparation.places import coordinates, note_places
from submax.data.table_sources import as_table
from submax.errors import InputError
from submax.similarity.places import unit_vectors


def table_of(tmp_path, text, **options):
    path = tmp_path / "towns.csv"
    path.write_text(text)
    return read_table(path, **options)


@pytest.mark.parametrize(
    ("header", "columns", "used"),
    [
        ("Longitude,size,Latitude", None, ["Latitude", "Longitude"]),
        ("pickup_lng,size,pickup_lat", None, ["pickup_lat", "pickup_lng"]),
        ("lon,size,lat", "lon,lat", ["lat", "lon"]),
        ("x,size,y", "y,x", ["y", "x"]),
        ("x,size,y", [3, 1], ["y", "x"]),
    ],
)
def test_columns_are_found_by_name_or_in_the_order_asked(tmp_path, header, columns, used):
    table = table_of(tmp_path, f"{header}\n120.5,,10.5\n-70.5,3.5,-20.5\n", columns=columns)
    degrees, table = coordinates(table)
    assert degrees.tolist() == [[10.5, 120.5], [-20.5, -70.5]] == coordinates(table)[0].tolist()
    assert table.report.facts["columns_used"] == used


def test_unclear_columns_and_wrong_degrees_are_refused(tmp_path):
    with pytest.raises(InputError, match="--columns LATITUDE,LONGITUDE"):
        coordinates(table_of(tmp_path, "a,b\n1.5,2.5\n3.5,4.5\n"))
    with pytest.raises(InputError, match=r"towns.csv, line 3 .*column lat: the latitude is 91.5"):
        coordinates(table_of(tmp_path, "lon,lat\n100.5,2.5\n3.5,91.5\n"))
    with pytest.raises(InputError, match=r"row 1, column 1 .*the longitude is -181"):
        coordinates(as_table([[0, 0], [0, -181]]))


def test_unit_vectors():
    found = unit_vectors(np.array([[0.0, 0], [0, 90], [90, 17], [0, -180]]))
    assert np.allclose(found, [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0]])


def test_places_as_plain_features_get_a_notice():
    frame = pd.DataFrame({"lat": [1.5, 2.5], "lon": [3.5, 4.5], "population": [5.5, 6.5]})
    for metric, count in ("haversine", 0), ("euclidean", 1):
        table = as_table(frame)
        note_places(table, metric)
        assert len(table.report.notices) == count
    assert "--metric haversine" in table.report.notices[0]
    assert "--weights population" in table.report.notices[0]


def test_a_second_table_is_matched_by_name(tmp_path):
    table = as_table(pd.DataFrame({"latitude": [1.5], "b": [2.5]}))
    other = pd.DataFrame({"B": [7.5], "cost": [0.5], "lat": [6.5]})
    assert with_features_of(table, other, "--candidates").values.tolist() == [[6.5, 7.5]]
    with pytest.raises(InputError, match="--candidates has no column of numbers 'b'"):
        with_features_of(table, other.drop(columns="B"), "--candidates")
    with pytest.raises(InputError, match="has 3 columns of numbers, and the input has 2"):
        with_features_of(table, np.ones((2, 3)), "--query")
    table = table_of(tmp_path, "x,y\n100.5,2.5\n3.5,4.5\n", columns="y,x")
    for first in table, coordinates(table)[1]:
        second = with_features_of(first, pd.DataFrame({"x": [120.5], "y": [8.5]}), "--candidates")
        assert coordinates(second)[0].tolist() == [[8.5, 120.5]]
