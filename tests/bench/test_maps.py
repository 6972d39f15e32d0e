"""The map shows the rows where they are, with who serves them."""

import math

import numpy as np
import pytest

import submax
from submax.bench import plots
from submax.bench.maps import ELSEWHERE, UNSERVED, dot_widths, flattened, map_of, site_colours

LINE = np.array([[0.0, 0], [1, 0], [3, 0], [10, 0], [11, 0]])


@pytest.fixture
def figure_of(monkeypatch):
    monkeypatch.setattr(plots, "saved", lambda figure, _: figure)

    def draw(objective, k):
        result = submax.maximize(objective, k)
        return plots.ranking_picture(result, "", "png", map_of(objective, result.selected))

    return draw


def on_globe(*places):
    return submax.FacilityLocation(np.array(places, float), metric="haversine")


def test_rows_belong_to_the_nearest_chosen_or_given_site():
    weights = [1, 2, 3, 4, 5]
    objective = submax.FacilityLocation(LINE, weights=weights, given=[4], given_rows=np.array([[3.5, 0]]))
    found = map_of(objective, [0])
    assert found.owners.tolist() == [0, 0, ELSEWHERE, 1, 1]
    assert (found.sites.tolist(), found.chosen, found.weights.tolist()) == ([[0, 0], [11, 0]], 1, weights)


def test_rows_beyond_the_radius_belong_to_nobody():
    found = map_of(submax.MaxCover(LINE, radius=2, weights=[1, 0, 3, 4, 5]), [1])
    assert found.owners.tolist() == [0, 0, 0, UNSERVED, UNSERVED]
    assert found.weights.tolist() == [1, 0, 3, 4, 5]


def test_three_features_are_no_places():
    assert map_of(submax.FacilityLocation(np.eye(3)), [0]) is None


@pytest.mark.parametrize(
    ("longitudes", "drawn"),
    [
        ([178, -179, 179], [178, 181, 179]),
        ([-2, 3, 0], [-2, 3, 0]),
        ([-120, -70], [-120, -70]),
        (range(-170, 180, 20), range(-170, 180, 20)),
    ],
)
def test_neighbours_stay_together(longitudes, drawn):
    found = flattened(map_of(on_globe(*((10, each) for each in longitudes)), [1]))
    assert found.points[:, 0] == pytest.approx(list(drawn))
    assert found.sites[0].tolist() == found.points[1].tolist()


def test_every_row_is_drawn_once_in_true_proportions(figure_of):
    axes = figure_of(on_globe((59, 179), (61, -179), (60, 179.5)), 2).axes[0]
    dots = [tuple(dot) for line in axes.lines if line.get_label()[0] == "_" for dot in line.get_xydata()]
    assert sorted(dots) == [(179, 59), (179.5, 60), (181, 61)]
    assert axes.get_aspect() == pytest.approx(1 / math.cos(math.radians(60)))
    assert [axes.xaxis.get_major_formatter()(x) for x in (179, 180, 181)] == ["179°E", "180°", "179°W"]


def test_the_area_goes_by_the_weight():
    light, heavy = dot_widths(np.array([1.0, 9]), 2)
    assert heavy / light == pytest.approx(3, rel=0.15)


def test_neighbouring_sites_differ_in_colour():
    grid = np.indices((12, 12)).reshape(2, -1).T.astype(float)
    colours = site_colours(grid).reshape(12, 12)
    assert np.diff(colours, axis=0).all()
    assert np.diff(colours, axis=1).all()


def test_the_loss_starts_from_what_is_given(figure_of):
    _, above, below = figure_of(submax.FacilityLocation(LINE, weights=[1, 1, 1, 1, 2], given=[1]), 1).axes
    assert above.lines[0].get_xydata().tolist() == [[0, 32], [1, 4]]
    assert below.lines[0].get_xydata().tolist() == [[1, 28]]


def test_with_scores_the_curve_is_the_value(figure_of):
    above = figure_of(submax.FacilityLocation(LINE, scores=[0, 0, 50, 0, 0]), 1).axes[1]
    assert above.get_ylabel() == "value"
    assert above.lines[0].get_ydata().tolist() == [0, 5 * 11 - 20 + 50]


@pytest.mark.parametrize("k", [0, 1])
@pytest.mark.parametrize("rows", ["90,0\n90,50\n", "5,5\n5,5\n", "0,1\n0,2\n"])
def test_odd_places_are_drawn(cli, write, tmp_path, rows, k):
    arguments = f"solve --objective facility-location --metric haversine -k {k} --plot", tmp_path / "map.svg"
    cli(*arguments, write("lat,lon\n" + rows, "places.csv"))
    assert "°" in (tmp_path / "map.svg").read_text(encoding="utf-8")
