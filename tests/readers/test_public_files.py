"""Real files load without flags, at their published sizes."""

import pytest

import submax

SIZES = {
    "graphs/CA-GrQc.txt": (5242, 14484),
    "graphs/ba-968.txt": (968, 2854),
    "graphs/lastfm_asia_edges.csv": (7624, 27806),
    "gset/G55.txt": (5000, 12498),
    "formats/ca-GrQc.mtx": (5242, 14484),
    "formats/anna.col": (138, 493),
    "formats/lesmis.graph": (77, 254),
    "formats/out.moreno_lesmis": (77, 254),
    "formats/got-edges.csv": (107, 352),
    "formats/got-network.graphml": (107, 352),
    "formats/USAir97.net": (332, 2126),
    "formats/football.gml": (115, 613),
    "formats/Pems_Adj_thresh_10mi_522n.csv": (525, 648),
}


@pytest.mark.parametrize("name", SIZES)
def test_sizes(data, name):
    graph = submax.read_graph(data / name)
    assert (graph.nodes, graph.edges) == SIZES[name]


@pytest.mark.parametrize(
    ("folder", "flags"),
    [
        ("graphs", "maxcut"),
        ("graphs", "max-cover"),
        ("formats", "maxcut"),
        ("formats", "max-cover"),
        ("sets", "max-cover"),
        ("pmedian", "facility-location --metric distance"),
        ("features", "facility-location --missing drop"),
    ],
)
def test_every_file_loads(solve, data, folder, flags):
    for path in sorted((data / folder).iterdir()):
        if not path.name.startswith("LICENSE"):
            found = solve(f"--objective {flags} --alg lazy-greedy --no-bound -k 2", path)
            assert found["value"] > 0
            assert ("sets" in found["input"]) == (folder == "sets")


def test_negative_weights_are_refused_with_the_reason(data):
    with pytest.raises(submax.InputError, match="not submodular"):
        submax.read_graph(data / "gset/G11.txt")


def test_two_formats_give_one_value(data):
    names = "got-edges.csv", "got-network.graphml"
    first, second = (submax.MaxCut(submax.read_graph(data / "formats" / name)) for name in names)
    result = submax.maximize(first, 20, "random")
    assert second(result.selected) == result.value


@pytest.mark.parametrize(
    "names", [("../graphs/CA-GrQc.txt", "ca-GrQc.mtx"), ("lesmis.graph", "out.moreno_lesmis")]
)
def test_two_numberings_give_the_same_degrees(data, names):
    first, second = (submax.read_graph(data / "formats" / name).rows.row_sums() for name in names)
    assert sorted(first) == sorted(second)
