"""Reading options and roles that meet in one input."""

import networkx
import numpy as np
import pandas
import pytest
from scipy import sparse

import submax

TABLE = "--objective facility-location -k 1"
MOLECULES = "smiles,cluster,w\nC,1,1\nnot one,1,1\nCC,2,\nCCC,2,1\nc1ccccc1,3,50\n"


def test_a_series_of_counts_is_no_edge_list():
    counts = np.random.default_rng(0).poisson(20, (100, 6))
    frame = pandas.DataFrame(counts, columns=[f"gene{at}" for at in range(1, 7)])
    assert submax.FacilityLocation(frame).n == 100


def test_one_value_too_many_is_not_taken_for_a_header(cli, write):
    weights = write("5\n6\n7\n8\n", "w.txt")
    refused = cli("solve", TABLE, "--weights", weights, write("x\n0.5\n1\n9\n", "t.csv"), status=1)
    assert "has 4 values" in refused.stderr


def test_groups_stay_with_their_molecules_when_one_is_dropped(solve, write):
    pytest.importorskip("rdkit")
    flags = "--objective facility-location --smiles smiles --groups cluster --per-group 5 -k 9"
    assert solve(flags, write(MOLECULES, "m.csv"))["group_counts"] == {"1": 1, "2": 2, "3": 1}


def test_rows_that_are_dropped_twice_keep_their_places(cli, write):
    pytest.importorskip("rdkit")
    found = cli(
        "solve", TABLE, "--smiles smiles --weights w --missing drop --rows -", write(MOLECULES, "m.csv")
    )
    assert found.stdout.splitlines()[1] == "c1ccccc1,3,50"


@pytest.mark.parametrize("flags", ["--thousands ,", "--decimal-comma"])
def test_a_triangle_takes_the_thousands_mark(solve, write, flags):
    text = "A\nB;1,250\nC;2,100;950\nD;3,000;1,800;700\n"
    triangle = write(text if "," in flags else text.replace(",", "."), "t.csv")
    assert solve(TABLE, "--metric distance", flags, triangle)["loss"] == 2100 + 950 + 700


@pytest.mark.parametrize(
    ("cell", "options", "number"),
    [
        ("1,250", {"thousands": ","}, 1250),
        ("1.250", {"thousands": "."}, 1250),
        ("1.250", {"decimal_comma": True}, 1250),
        ("1.250,5", {"decimal_comma": True}, 1250.5),
        ("1.250,5", {"thousands": "."}, 1250.5),
    ],
)
def test_a_missing_route_leaves_its_column_the_thousands_mark(write, cell, options, number):
    table = submax.read_table(write(f"x;y\ninf;7\n{cell};1\n5;2\n", "m.csv"), **options)
    assert table.values[:, 0].tolist() == [np.inf, number, 5]


def test_both_marks_in_an_edges_weight(write):
    graph = submax.read_graph(write("a;b;1.250,5\nb;c;2,5\n", "e.csv"), decimal_comma=True)
    assert submax.MaxCut(graph)(["b"]) == 1253


def test_blanks_among_prices_are_no_edges(write):
    matrix = write(";a;b;c\na;0;$5;\nb;$5;0;$2\nc;;$2;0\n", "m.csv")
    assert submax.MaxCut(submax.read_graph(matrix, input_format="adjacency"))(["a"]) == 5


def test_gexfs_own_weight_is_a_length(solve, tmp_path):
    graph = networkx.path_graph(3)
    networkx.set_edge_attributes(graph, 2.0, "weight")
    networkx.set_edge_attributes(graph, 30.0, "time")
    for name, save in ("g.gexf", networkx.write_gexf), ("g.graphml", networkx.write_graphml):
        save(graph, tmp_path / name)
        assert solve(TABLE, "--metric shortest-path", tmp_path / name)["loss"] == 4


def test_timestamps_are_no_lengths(solve, write):
    edges = write("source,target,time\na,b,1700000001\nb,c,1700000007\n", "e.csv")
    assert solve(TABLE, "--metric shortest-path", edges)["loss"] == 2


def test_a_list_of_all_pairs(solve, cli, tmp_path):
    sparse.save_npz(tmp_path / "pairs.npz", sparse.csr_array([[1.0, 5, 4]]))
    flags = TABLE, "--input-format condensed", tmp_path / "pairs.npz"
    assert solve(*flags, "--metric distance")["loss"] == 5
    assert "similarity to itself" in cli("solve", *flags, "--metric similarity", status=1).stderr


def test_flags_that_would_be_passed_over_are_refused(cli, write, tmp_path):
    (tmp_path / "shards").mkdir()
    np.save(tmp_path / "shards/0.npy", np.eye(3))
    cli("solve", TABLE, "--smiles 1", tmp_path / "shards", status=2)
    cli("solve", TABLE, "--smiles smiles --columns w", write(MOLECULES, "m.csv"), status=2)
    cli("solve", TABLE, "--id-column 1", write("#FPS1\n0f\ta\nf0\tb\n", "m.fps"), status=2)


def test_parquet_gets_its_own_remedy(cli, write, tmp_path):
    pandas.DataFrame({"w": [1, 2]}).to_parquet(tmp_path / "w.parquet")
    refused = cli(
        "solve", TABLE, "--weights", tmp_path / "w.parquet", write("x\n0.5\n1\n", "t.csv"), status=1
    )
    assert "Save the values as" in refused.stderr


def test_words_above_codes_are_their_heading(solve, write):
    pairs = write("crew,flight\nC1,F1\nC1,F2\nC2,F2\nC2,F3\nC3,F1\nC3,F3\nC3,F4\n", "pairs.csv")
    found = solve("--objective max-cover -k 1", pairs)
    assert (found["n"], found["selected"], found["value"]) == (3, ["C3"], 3)


@pytest.mark.parametrize(
    "costs", ["cost\n9\n1\n9\n2\n9\n", "9\n1\n9\n2\n9\n", "0,9\n1,1\n2,9\n3,2\n4,9\n", "0,9\n2,9\n3,2\n4,9\n"]
)
def test_costs_may_list_a_molecule_that_is_dropped(solve, write, costs):
    pytest.importorskip("rdkit")
    flags = "--objective max-cover --smiles smiles --radius 0.6 --budget 2"
    found = solve(flags, "--costs", write(costs, "c.csv"), write(MOLECULES, "m.csv"))
    assert (found["selected"], found["cost"]) == ([3], 2)


def test_a_bare_list_of_groups_counts_a_molecule_that_is_dropped(solve, write):
    pytest.importorskip("rdkit")
    flags = "--objective facility-location --smiles smiles --per-group 5 -k 9"
    found = solve(flags, "--groups", write("a\nb\nb\nb\nc\n", "g.txt"), write(MOLECULES, "m.csv"))
    assert found["group_counts"] == {"a": 1, "b": 2, "c": 1}


def test_a_dropped_row_can_be_excluded_but_not_included(cli, solve, write):
    table, ids = write("x,y\n0.5,1\n,2\n1.5,1\n9,1\n", "t.csv"), write("1\n2\n", "ids.txt")
    assert solve(TABLE, "--missing drop --exclude", ids, table)["selected"] == [0]
    refused = cli("solve", TABLE, "--missing drop --include", ids, table, status=1)
    assert "line 1: the id 1 is that of a row that was left out" in refused.stderr


@pytest.mark.parametrize("costs", [[9, 1, 2, 9], [9, 2, 9], {0: 9, 1: 1, 2: 2, 3: 9}])
def test_the_library_takes_costs_for_dropped_rows_too(costs):
    objective = submax.FacilityLocation([[0.5], [np.nan], [1.5], [9]], missing="drop")
    assert submax.maximize(objective, costs=costs, budget=2, exclude=[1]).selected == [2]


def test_inf_does_not_turn_a_decimal_point_into_a_thousands_mark(write):
    table = submax.read_table(write("x;y\n3.141;1\n2.5;2\ninf;3\n", "m.csv"), decimal_comma=True)
    assert table.values[:, 0].tolist() == [3.141, 2.5, np.inf]


@pytest.mark.parametrize("mark", [".", " "])
def test_marks_beside_a_decimal_comma_need_no_flag(solve, write, mark):
    matrix = f";S1;S2;S3\nA;1{mark}200,5;5000;6000\nB;1{mark}100,5;950;7000\n"
    found = solve(TABLE, "--metric distance", write(matrix, "t.csv"))
    assert (found["selected"], found["loss"]) == (["S1"], 2301)
    edges = f"A;B;1{mark}200,5\nB;C;2{mark}000,5\nC;D;1{mark}000,5\n"
    for header in "", "von;nach;Strecke\n":
        assert submax.MaxCut(submax.read_graph(write(header + edges, "e.csv")))(["B"]) == 3201


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("950", "3.645.000"), "pass --decimal-comma"),
        (("950", "3 645"), "pass --thousands space"),
        (("1.5", "1.250,5"), "not in threes"),
    ],
)
def test_marks_that_leave_a_doubt_are_refused(write, cells, message):
    with pytest.raises(submax.InputError, match=message):
        submax.read_table(write("a;b\n{};3,5\n{};7,5\n12;2\n".format(*cells), "t.csv"))


@pytest.mark.parametrize(("mark", "flag"), [(".", "--decimal-comma"), (" ", "--thousands space")])
def test_text_that_may_be_grouped_numbers_gets_a_notice(write, mark, flag):
    table = submax.read_table(write("a;b\n1_200_000;3,5\n2_100_000;7,5\n".replace("_", mark), "t.csv"))
    assert any(flag in notice for notice in table.report.notices)


def test_a_second_file_without_decimal_commas_gets_a_notice(solve, write):
    table = write("id;a;b\nA;1,5;3,5\nB;2,5;7,5\n", "t.csv")
    found = solve(TABLE, "--decimal-comma --weights", write("id,w\nA,1.250\nB,2.500\n", "w.csv"), table)
    assert any("w.csv" in each and "between thousands" in each for each in found["notices"])


@pytest.mark.parametrize(("heading", "cell"), [("", ""), (",", ","), (",remarks", ",fine")])
def test_pairs_of_codes_keep_their_header_beside_another_column(solve, write, heading, cell):
    pairs = ["C1,F1", "C2,F1", "C3,F1", "C4,F1", "C4,F2"]
    text = f"crew,flight{heading}\n" + "".join(f"{pair}{cell}\n" for pair in pairs)
    found = solve("--objective max-cover -k 1", write(text, "crews.csv"))
    assert (found["selected"], found["value"]) == (["C4"], 2)


@pytest.mark.parametrize("kind", [submax.MaxMin, submax.KCenter, submax.FacilityLocation, submax.LogDet])
def test_fingerprints_are_compared_by_tanimoto_in_python_too(write, kind):
    table = submax.read_table(write("#FPS1\n0f\ta\n3c\tb\n", "m.fps"))
    assert kind(table).parameters["metric"] == "tanimoto"
    assert kind(table, metric="euclidean").parameters["metric"] == "euclidean"
    assert submax.MaxMin(table)(["a", "b"]) == pytest.approx(1 - 2 / 6)
    with pytest.raises(submax.UsageError, match="from 0 to 1"):
        submax.MaxCover(table, radius=4)


@pytest.mark.parametrize(("text", "status"), [(MOLECULES, 0), ("smiles\nC\nCC\n", 1)])
def test_a_column_of_smiles_suggests_its_flag(cli, write, text, status):
    found = cli("solve", TABLE, "--missing drop", write(text, "m.csv"), status=status)
    assert "--smiles" in found.stderr


def test_times_beside_numbered_sensors(solve, write):
    speeds = np.random.default_rng(0).uniform(50, 70, (20, 3)).round(1)
    lines = [",".join(map(str, [1330560000 + 300 * at, *row])) for at, row in enumerate(speeds)]
    path = write("\n".join(["timestamp,773869,767541,767542", *lines]), "s.csv")
    found = solve("--objective explained-variance -k 1", path)
    assert any("column 'timestamp' has over 99% of the variance" in notice for notice in found["notices"])
    found = solve("--objective explained-variance -k 3 --drop-columns timestamp", path)
    assert sorted(found["selected"]) == [767541, 767542, 773869]
