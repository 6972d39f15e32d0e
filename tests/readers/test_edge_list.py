import gzip

import pytest

import submax


def arcs(graph):
    tails, heads = (graph.labels.take(ends) for ends in (graph.rows.owners(), graph.rows.columns))
    return dict(zip(zip(tails, heads, strict=True), graph.rows.values().tolist(), strict=True))


def both_ways(edges):
    return {**edges, **{(head, tail): weight for (tail, head), weight in edges.items()}}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 30\n",
        "1\t2\r\n2\t30",
        "1,2\r2,30\r",
        '# comment\n% another, with "a quote\n\n  1   2  \n# more\n2\t30 # trailing\n',
        "source,target\n1,2\n2,30\n",
        '"From","To"\n"1","2"\n"2","30"\n',
        "u v\n1 2\n2 30\n",
        "1, 2,\n2, 30,\n,,\n",
        "1.0 2.0\n2 3.0e+01\n",
        ",source,target\n0,1,2\n1,2,30\n",
        "My network\n\nsource;target\n1;2\n2;30\n",
        "sep=;\n1;2\n2;30\n",
        "1 2\n2 1\n2 30\n30 30\n",
        "\ufeff1 2\n2 30\n".encode("utf-16-le"),
        gzip.compress(b"1 2\n2 30\n", mtime=0),
    ],
)
def test_dialects_of_one_graph(write, text):
    assert arcs(submax.read_graph(write(text))) == both_ways({(1, 2): 1, (2, 30): 1})


@pytest.mark.parametrize(
    "text",
    [
        "a b 0.5\nb c 2\n",
        "a;b;0,5\nb;c;2\n",
        "a b 0,5\nb c 2,0\n",
        "Weight,Target,Type,Source\n5e-1,b,Undirected,a\n2,c,Undirected,b\n",
        '"source","target","weight"\n"1","a","b",0.5\n"2","b","c",2\n',
    ],
)
def test_weights(write, text):
    assert arcs(submax.read_graph(write(text))) == both_ways({("a", "b"): 0.5, ("b", "c"): 2})


@pytest.mark.parametrize(
    "ids",
    [
        [5, 2**52, -3],
        ["007", "7", "07"],
        ["NA", "nan", "null"],
        ["12345678901234567890", "12345678901234567891", "1"],
        ["Jon Arryn", "Åsa", "東京"],
        ["#python", "#rust", "%c"],
        ["1e5", "100000", "1.5"],
    ],
)
def test_ids_are_kept(write, ids):
    a, b, c = ids
    graph = submax.read_graph(write(f"{a},{b}\n{b},{c}\n{c},{a}\n"))
    assert arcs(graph) == both_ways({(a, b): 1, (b, c): 1, (c, a): 1})


def test_integer_ids_are_indexed_in_numeric_order(write):
    graph = submax.read_graph(write("900000000000 10\n9 -1\n4 4\n"))
    assert graph.labels.ids.tolist() == [-1, 4, 9, 10, 900000000000]


@pytest.mark.parametrize(("rule", "weight"), [(None, 5), ("max", 5), ("sum", 10), ("first", 2), ("last", 3)])
def test_repeated_pairs(write, rule, weight):
    graph = submax.read_graph(write("1 2 2\n2 1 5\n1 2 3\n"), duplicates=rule)
    assert arcs(graph) == both_ways({(1, 2): weight})
    assert any("--duplicates" in notice for notice in graph.report.notices) == (rule is None)


@pytest.mark.parametrize(
    ("comment", "directed", "expected"),
    [
        ("", None, False),
        ("", True, True),
        ("# Directed graph\n", None, True),
        ("% asym unweighted\n", False, False),
    ],
)
def test_direction(write, comment, directed, expected):
    assert submax.read_graph(write(comment + "1 2\n2 3\n"), directed=directed).directed == expected


@pytest.mark.parametrize(
    ("text", "words", "edges"),
    [
        ("1 2 1082040961\n2 3 1082155839\n", "timestamps", {(1, 2): 1, (2, 3): 1}),
        ("1,2,2021-03-04\n2,3,2021-03-05\n", "timestamps", {(1, 2): 1, (2, 3): 1}),
        ("left right\nx y\n", "--header", {("left", "right"): 1, ("x", "y"): 1}),
        ("alice bob\n1 2\n", "--no-header", {(1, 2): 1}),
        ("1,2\n2,3\nTotal,2\n", "line 3", {("1", "2"): 1, ("2", "3"): 1, ("Total", "2"): 1}),
    ],
)
def test_doubts_get_a_notice(write, text, words, edges):
    graph = submax.read_graph(write(text))
    assert arcs(graph) == both_ways(edges)
    assert words in " ".join(graph.report.notices)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# nothing\n\n", "no rows"),
        ("source,target\n", "header and no rows"),
        ("1 2\n3\n4 5\n", "line 2: the row has 1 field"),
        ("1 2\n3\n", "line 2: the row has 1 field"),
        ("1\n2 3\n4 5\n", "line 1: the row has 1 field"),
        ("1,2\r\n3,\r\n4,5\r\n", "line 2: column 2 has no id"),
        ("1 2\n2 3\n3 4 9\n", "line 3: the row has 3 fields.*--unweighted"),
        ("1 2 1\n2 3 -1\n", "line 2: the weight is -1.*not submodular"),
        ("1 2 1\n2 3 nan\n", "line 2: the weight 'nan' is missing"),
        ("1 2 nan\n", "line 1: the weight 'nan' is missing"),
        ("a b inf\nb c 1\n", "line 1: the weight 'inf' is not finite"),
        ("1 2 1\n2 3 1e999\n", "line 2: the weight '1e999' is not finite"),
        ("1 2 1\n2 3 heavy\n", "line 2: the weight 'heavy' is not a number"),
        ("1\t2\t1,250\n2\t3\t7\n", "line 1.*--decimal-comma"),
        ("1;2;1.250\n2;3;7,5\n", "line 2.*mixes decimal points"),
        ('a,b\nb,c\n"c,d\n', "line 3: a quoted field"),
        ("source,target\n1,2\nsource,target\n2,3\n", "line 3: the header appears again"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "damaged"),
        (bytes(range(256)), "not text|not UTF-8"),
    ],
)
def test_bad_files_name_the_line_and_the_cause(write, text, message):
    with pytest.raises(submax.InputError, match=f"input.txt.*({message})"):
        submax.read_graph(write(text))


def test_ids_that_look_alike_stay_apart_with_a_notice(write):
    graph = submax.read_graph(write("source,target\nArya,Bran\nARYA,Jon\n"))
    assert graph.nodes == 4
    assert "'Arya' and 'ARYA'" in graph.report.notices[0]


def test_a_table_of_features_gets_a_notice(root):
    notices = submax.read_graph(root / "sample_data/points.csv").report.notices
    assert any("column x holds fractions" in notice for notice in notices)
