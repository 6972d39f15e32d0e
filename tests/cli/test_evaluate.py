import json

PATH = "1 2 5\n2 3 1\n3 4 2\n"


def test_value_and_bound(cli, write):
    arguments = "eval --objective maxcut --set", write("2.0\n", "set.txt"), write(PATH)
    assert "6 with 1 of 4 items" in cli(*arguments).stdout
    assert "upper_bound" not in json.loads(cli(*arguments, "--json").stdout)
    found = json.loads(cli(*arguments, "--json -k 1").stdout)
    assert (found["value"], found["upper_bound"], found["certified_ratio"]) == (6, 6, 1)


def test_a_set_larger_than_k_has_no_ratio(cli, write):
    result = cli("eval --objective maxcut --json -k 1 --set -", write(PATH), stdin="2\n4\n")
    found = json.loads(result.stdout)
    assert (found["value"], found["upper_bound"], found["certified_ratio"]) == (8, 6, None)


def test_the_output_may_not_replace_the_function(cli, write):
    code = "def value(ids):\n    return len(ids)\n"
    function = write(code, "own.py")
    items = write("a\nb\n")
    result = cli(f"eval --objective {function}:value --set", items, "-o", function, items, status=2)
    assert "would be lost" in result.stderr
    assert function.read_text() == code


def test_a_set_is_read_back_from_json_but_not_from_positions(cli, write, tmp_path):
    graph = write('a b 5\nb "c 1" 1\n"c 1" d 7\n')
    cli("solve --objective maxcut -k 1 -o", tmp_path / "set.json", graph)
    assert "8 with 1 of 4 items" in cli("eval --objective maxcut --set", tmp_path / "set.json", graph).stdout
    stray = write('{"selected": ["#zz", "b"]}', "stray.json")
    assert "'#zz' is not in the input" in cli("eval --objective maxcut --set", stray, graph, status=1).stderr
    graph = write(PATH)
    cli("solve --objective maxcut -k 1 -o", tmp_path / "set.npy", graph)
    refused = cli("eval --objective maxcut --set", tmp_path / "set.npy", graph, status=1)
    assert "holds positions, not ids" in refused.stderr
