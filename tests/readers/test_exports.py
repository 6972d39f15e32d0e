"""Files as pandas, R and spreadsheets write them, where a careless reading gives a plausible wrong answer."""

import pandas as pd
import pytest

import submax

ROWS = [[45.5, 49], [60, 62], [80, 82]]


@pytest.mark.parametrize(
    ("text", "names", "ids"),
    [
        ("#,hp,atk\n1,45.5,49\n2,60,62\n3,80,82\n", ["hp", "atk"], [1, 2, 3]),
        ("% change,atk\n45.5,49\n60,62\n80,82\n", ["% change", "atk"], [0, 1, 2]),
        ("# hp,atk\n45.5,49\n60,62\n80,82\n", ["hp", "atk"], [0, 1, 2]),
        ("land,2019,2020\na,45.5,49\nb,60,62\nc,80,82\n", ["2019", "2020"], ["a", "b", "c"]),
        ("hp atk\n1 45.5 49\n2 60 62\n3 80 82\n", ["hp", "atk"], [1, 2, 3]),
        ("hp atk\na 45.5 49\nb 60 62\nc 80 82\n", ["hp", "atk"], ["a", "b", "c"]),
        (",Unnamed: 0,hp,atk\n0,7,45.5,49\n1,8,60,62\n2,9,80,82\n", ["hp", "atk"], [7, 8, 9]),
    ],
)
@pytest.mark.parametrize("header", [None, True])
def test_headers_that_look_like_something_else(write, text, names, ids, header):
    table = submax.read_table(write(text), header=header)
    assert (table.values.tolist(), table.names, list(table.labels.ids)) == (ROWS, names, ids)
    assert submax.FeatureBased(table).input_rows(ids).decode() == text


def test_truth_values_are_numbers(write, solve):
    assert submax.read_table(write("x,on\n2,True\n3,FALSE\n")).values.tolist() == [[2, 1], [3, 0]]
    sets = write(",a,b,c,d\ns1,True,False,False,True\ns2,False,True,False,False\ns3,True,True,True,False\n")
    found = solve("--objective max-cover -k 1", sets)
    assert (found["selected"], found["value"], found["n"]) == (["s3"], 3, 3)


@pytest.mark.parametrize(
    ("read", "text", "notice"),
    [
        (submax.read_table, "x,y\n1,2\n,\n5,6\n", "line 3 has no values"),
        (submax.read_table, "name,x\na,1\n# of rooms,5\nb,2\nc,3\n", "line 3 and any like it"),
        (submax.read_table, "id,x\na,1\nb,2\nc,3\nd,4\nAll,10\n", "line 6 is a total"),
        (submax.read_graph, "0,1\n10,20\n10,30\n", "pass --header"),
    ],
)
def test_what_cannot_be_told_gets_a_notice(write, read, text, notice):
    assert notice in " ".join(read(write(text)).report.notices)


def test_parquet_keeps_a_range_index(tmp_path):
    pd.DataFrame({"x": range(9)}).iloc[4::2].to_parquet(tmp_path / "part.parquet")
    assert list(submax.read_table(tmp_path / "part.parquet").labels.ids) == [4, 6, 8]


def test_a_ranking_reads_back(write, cli, tmp_path):
    table, ranking = write("id,x\n-b,1\n=c,4\nd,9\n"), tmp_path / "ranking.csv"
    cli("solve --objective feature-based -k 3 -o", ranking, table)
    assert '"size": 3' in cli("eval --json --objective feature-based --set", ranking, table).stdout


@pytest.mark.parametrize("output", ["--rows a.xlsx", "--rows a.parquet", "-o a.csv.gz"])
def test_no_file_gets_a_name_that_lies(write, cli, tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    cli("solve --objective feature-based -k 1", output, write("x,y\n1,2\n"), status=2)
    assert not list(tmp_path.glob("a.*"))


MATRIX = [",a,b,c,d,e", "a,0,2,0,0,0", "b,2,0,3,0,0", "c,0,3,0,1,0", "d,0,0,1,0,1", "e,0,0,0,1,0"]


@pytest.mark.parametrize(("ending", "after"), [("\n", "\n\n"), ("\n", ",,,,,\n"), (",\n", "")])
def test_what_trails_a_matrix_changes_nothing(write, ending, after):
    graph = submax.read_graph(write("".join(row + ending for row in MATRIX) + after))
    assert (graph.nodes, submax.MaxCut(graph)(["b"])) == (5, 5)


@pytest.mark.parametrize(
    "rows",
    [
        [f"{MATRIX[0]},note", *(f"{row},fine" for row in MATRIX[1:])],
        ["a,b,c,d,e,name", *(f"{row[2:]},{row[0]}" for row in MATRIX[1:])],
    ],
)
def test_a_misshapen_matrix_is_not_read_as_edges(write, rows):
    with pytest.raises(submax.InputError, match="must be square"):
        submax.read_graph(write("\n".join(rows)))


def test_an_empty_list_of_ids_gets_a_notice(write, solve):
    found = solve("--objective maxcut -k 1 --exclude", write("", "none.txt"), write("1 2\n"))
    assert "names no id" in " ".join(found["notices"])
