"""`bench --results`, and `report` on what it wrote."""

import json
import re
import shutil

import pytest

from submax.cli.comparison.paper_tables import latex_text, markdown_text

OWN = "def first(problem, *, skip=0):\n    return problem.candidates[skip : skip + problem.k]\n"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch, root):
    monkeypatch.chdir(tmp_path)
    shutil.copy(root / "sample_data/karate.txt", "a.txt")
    (tmp_path / "b.txt").write_text("0 1\n1 2\n2 3\n3 4\n")
    (tmp_path / "own.py").write_text(OWN)


@pytest.fixture
def bench(cli):
    command = "bench --objective maxcut --alg greedy,own.py:first:skip=1 -k 2,50% --repeat 2 -j 1"
    return lambda *more: cli(command, "--results runs.jsonl a.txt b.txt", *more).stdout


def lines(folder):
    return (folder / "runs.jsonl").read_text().splitlines()


def timeless(table):
    return [line.rsplit("|", 2)[0] for line in table.splitlines()]


def test_a_record_has_what_is_needed_to_repeat_it(bench, tmp_path):
    bench()
    found = list(map(json.loads, lines(tmp_path)))
    assert {(each["file"], each["k"]) for each in found} == {
        ("a.txt", 2),
        ("a.txt", 17),
        ("b.txt", 2),
        ("b.txt", 3),
    }
    assert {"version", "input_digest", "seed", "parameters", "jobs", "cores"} <= found[0].keys()
    assert found[2]["variant"] == "own.py:first:skip=1"
    assert found[2]["parameters"]["skip"] == 1


@pytest.mark.parametrize("share", [0, 0.01, 0.3, 0.77, 0.999, 1])
def test_cut_off_at_any_byte_it_repeats_only_what_is_missing(bench, tmp_path, share):
    whole = bench("--markdown")
    content = (tmp_path / "runs.jsonl").read_bytes()
    kept = content[: int(share * len(content))]
    (tmp_path / "runs.jsonl").write_bytes(kept)
    assert timeless(bench("--markdown")) == timeless(whole)
    assert (tmp_path / "runs.jsonl").read_bytes().startswith(kept)
    assert len(lines(tmp_path)) == 16 + (0 < share < 1)


@pytest.mark.parametrize(("name", "more"), [("b.txt", "0 4\n"), ("own.py", "LIMIT = 3\n")])
def test_a_changed_file_runs_its_cells_again(bench, cli, tmp_path, name, more):
    bench()
    with (tmp_path / name).open("a") as file:
        file.write(more)
    table = bench("--markdown")
    assert len(lines(tmp_path)) == 16 + 8
    assert cli("report runs.jsonl --markdown").stdout == table


def test_report_draws_and_tabulates_without_the_inputs(bench, cli, tmp_path):
    bench("--trace")
    (tmp_path / "a.txt").unlink()
    cli("report runs.jsonl -o table.tex --plot figure.svg --panels value,value-by-round")
    table = (tmp_path / "table.tex").read_text()
    # Two nodes of a path of five cut all four edges.
    assert re.search(r"b\.txt & 2 & greedy & \\textbf\{4\b", table)
    assert (tmp_path / "figure.svg").read_text().count('<g id="axes_') == 4


def test_a_file_of_something_else_is_refused_and_kept(cli, tmp_path):
    run = cli("bench --objective maxcut -k 2 --results b.txt a.txt", status=1)
    assert "b.txt, line 1" in run.stderr
    assert (tmp_path / "b.txt").read_text() == "0 1\n1 2\n2 3\n3 4\n"


def test_failures_are_summed_up_or_stop_the_run(cli):
    command = "bench --objective maxcut --alg own.py:first:skip=x,greedy -k 2 --repeat 2 --json a.txt"
    assert "2 of 4 runs failed" in cli(command).stderr
    assert len(cli(command, "--fail-fast", status=1).stdout.splitlines()) == 1


def test_each_number_of_workers_is_run(cli):
    found = cli("bench --objective maxcut --alg atg -k 5 --repeat 1 -j 1,2 --json a.txt").stdout.splitlines()
    one, two = map(json.loads, found)
    assert (one["jobs"], two["jobs"]) == (1, 2)
    assert all(one[key] == two[key] for key in ("value", "queries", "rounds"))


def test_names_stay_text():
    assert latex_text(r"50%_a&b\input{x}--$") == r"50\%\_a\&b\textbackslash{}input\{x\}-{}-\$"
    assert markdown_text("a|b*[c](d)") == r"a\|b\*\[c\](d)"


def test_runs_without_a_bound_do_not_stand_for_those_with_one(bench):
    bench("--no-bound")
    assert any(json.loads(line)["upper_bound"] for line in bench("--json").splitlines())


def test_a_baseline_need_not_be_among_the_rows(bench, cli):
    bench()
    assert "greedy" in cli("report runs.jsonl --alg own.py:first:skip=1 --baseline greedy").stdout


def test_a_dollar_in_a_files_name_starts_no_formula(cli, tmp_path):
    shutil.copy("a.txt", "a$_$.txt")
    cli("bench --objective maxcut --alg greedy -k 2,3 --repeat 1 --plot p.png a$_$.txt b.txt")
    assert (tmp_path / "p.png").stat().st_size > 1000


@pytest.mark.parametrize("words", ["check --alg atg --metric cosine", "report runs.jsonl --width 5"])
def test_a_flag_that_would_do_nothing_is_refused(cli, words):
    cli(words, status=2)


def test_a_cell_with_fewer_runs_is_marked(bench, cli, tmp_path):
    bench()
    runs = tmp_path / "runs.jsonl"
    runs.write_text("".join(runs.read_text().splitlines(keepends=True)[:-1]))
    assert "only 1 of 2 runs" in cli("report runs.jsonl").stdout
