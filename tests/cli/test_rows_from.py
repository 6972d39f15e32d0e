"""`--rows-from`, and the views of a result."""

from functools import partial

import networkx
import numpy as np
import pandas
import pytest

import submax

ROWS = np.array([[0.0], [1], [2], [10], [11], [12], [13], [14]])
TEXTS = [f"text {at}, with a comma" for at in range(8)]
FORMATS = {
    "t.csv": (partial(pandas.DataFrame.to_csv, index=False), pandas.read_csv),
    "t.parquet": (pandas.DataFrame.to_parquet, pandas.read_parquet),
    "t.jsonl": (
        partial(pandas.DataFrame.to_json, orient="records", lines=True),
        partial(pandas.read_json, lines=True),
    ),
}


@pytest.fixture
def chosen_rows(cli, tmp_path):
    np.save(tmp_path / "rows.npy", ROWS)

    def run(companion, table="rows.npy", status=0):
        output = tmp_path / f"chosen{companion.suffix}"
        flags = "solve --objective facility-location -k 2 --rows", output, "--rows-from", companion
        run = cli(*flags, tmp_path / table, status=status)
        return run.stderr if status else output

    return run


def test_lines_of_text_go_by_position(chosen_rows, write):
    found = chosen_rows(write("\n".join(TEXTS) + "\n")).read_text().splitlines()
    assert sorted(found) == [TEXTS[1], TEXTS[5]]


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("by_id", [False, True])
def test_tables_go_by_id_if_both_have_ids(chosen_rows, write, tmp_path, name, by_id):
    save, load = FORMATS[name]
    write("id,x\n" + "".join(f"r{at},{row[0]}\n" for at, row in enumerate(ROWS)), "named.csv")
    frame = pandas.DataFrame({"text": TEXTS, "id": [f"r{at}" for at in range(8)]})
    save(frame[::-1] if by_id else frame, tmp_path / name)
    found = load(chosen_rows(tmp_path / name, "named.csv" if by_id else "rows.npy"))
    assert sorted(found.text) == [TEXTS[1], TEXTS[5]]


def test_another_number_of_rows_is_refused(chosen_rows, write):
    assert "and the input 8" in chosen_rows(write("text\na\nb\n", "t.csv"), status=1)


def test_long_ids_are_shown_whole(cli, write):
    stem = "https://example.org/" + "a" * 120
    table = write(f"id,x\n{stem}/one,1\n{stem}/two,5\n")
    shown = cli("solve --objective facility-location -k 2", table).stdout
    assert "/one" in shown
    assert "/two" in shown


def test_a_result_as_a_frame_a_line_and_a_table():
    result = submax.maximize(submax.MaxCover({"<b>": {1, 2}, "c": {3}}), 2)
    assert result.to_frame().to_numpy().tolist() == [[1, "<b>", 2, 2], [2, "c", 1, 3]]
    assert repr(result) == "<Result: max-cover, 2 of 2 items, value 3, gap at most 0.00%: '<b>', 'c'>"
    assert "<td>&lt;b&gt;</td>" in result._repr_html_()
    assert result.plot().axes[0].lines[0].get_ydata().tolist() == [0, 2, 3]
    assert len(repr(submax.maximize(submax.MaxCut(networkx.path_graph(999)), 400))) < 200


def test_the_column_that_is_headed_id_goes_before_any_other_that_fits(chosen_rows, write):
    for first in 0, 1:
        write("id,x\n" + "".join(f"{first + at},{row[0]}\n" for at, row in enumerate(ROWS)), "ids.csv")
        lines = [f"{first + rank},{first + 7 - rank},row {7 - rank}\n" for rank in range(8)]
        found = chosen_rows(write("rank,id,text\n" + "".join(lines), "texts.csv"), "ids.csv")
        assert sorted(pandas.read_csv(found).text) == ["row 1", "row 5"]


def test_an_empty_text_shifts_no_row(chosen_rows, tmp_path):
    pandas.DataFrame({"text": [*TEXTS[:3], "", *TEXTS[4:]]}).to_csv(tmp_path / "t.csv", index=False)
    assert "line 5" in chosen_rows(tmp_path / "t.csv", status=1)


def test_a_header_above_nodes_from_one_stays_the_header(cli, write, tmp_path):
    nodes = write("node\tX\tY\n1\t5\t6\n2\t7\t8\n3\t9\t9\n", "nodes.txt")
    flags = "--rows", tmp_path / "r.txt", "--rows-from", nodes, write("1 2\n2 3\n")
    cli("solve --objective maxcut -k 1", *flags)
    assert (tmp_path / "r.txt").read_text() == "node\tX\tY\n2\t7\t8\n"
