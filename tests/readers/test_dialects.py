"""Random data, written in a random dialect, must come back whole."""

import csv
import gzip
import io

import numpy as np
import pytest

import submax
from submax.readers.text.id_list import read_id_list
from submax.support.arrays import as_items

NAMES = [
    "Ann Lee",
    "O'Neil",
    "Zoë",
    "a,b",
    'say "hi"',
    "x;y",
    "NA",
    "007",
    "null",
    "=1+1",
    "[red]",
    "12345678901234567890",
]
SCRIPTS = ["東京", "Москва", "القاهرة"]


def pick(random, choices):
    return choices[random.integers(len(choices))]


def written(random, header, rows, id_columns, plain_script):
    """`rows` hold ids, then floats."""
    delimiter = pick(random, ",;\t|")
    spell_id = pick(random, [str, str, "{:.1f}".format, "{:.18e}".format])
    padding = pick(random, ["", "", " "])

    def cell(at, value):
        text = repr(value) if at >= id_columns else value if isinstance(value, str) else spell_id(value)
        return (
            padding
            + (text.replace(".", ",") if delimiter == ";" and not isinstance(value, str) else text)
            + padding
        )

    lines = [[cell(*each) for each in enumerate(row)] for row in rows]
    if header:
        lines.insert(0, [pick(random, [str.lower, str.upper, str.title])(name) for name in header])
        if random.random() < 0.3:
            lines = [[at - 1 if at else "", *line] for at, line in enumerate(lines)]
        if random.random() < 0.3:
            lines.insert(0, ["Exported data"] + [""] * pick(random, [0, len(lines[0]) - 1]))
    for _ in range(random.integers(3)):
        lines.insert(random.integers(len(lines) + 1), [""] * pick(random, [0, len(lines[-1])]))
    text = io.StringIO()
    quoting = pick(random, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(
        text, delimiter=delimiter, quoting=quoting, lineterminator=pick(random, ["\n", "\r\n", "\r"])
    ).writerows(lines)
    encoding = pick(random, ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"] + ["cp1252"] * plain_script)
    content = text.getvalue().rstrip(pick(random, ["", "\r\n"])).encode(encoding)
    return pick(random, [bytes, bytes, gzip.compress])(content)


def some_ids(random):
    if random.random() < 0.5:
        return random.choice(10 ** int(random.integers(2, 12)), 12, replace=False).tolist(), True
    plain_script = random.random() < 0.5
    return NAMES + SCRIPTS * (not plain_script), plain_script


def all_ids(labels):
    return labels.take(as_items(range(len(labels))))


def test_edge_lists(write):
    for seed in range(300):
        random = np.random.default_rng(seed)
        ids, plain_script = some_ids(random)
        pairs = {tuple(sorted(random.choice(len(ids), 2, replace=False))) for _ in range(40)}
        edges = [(ids[a], ids[b], round(random.uniform(0.1, 50), 2)) for a, b in sorted(pairs)]
        header = pick(random, [None, ["source", "target", "weight"]])
        graph = submax.read_graph(write(written(random, header, edges, 2, plain_script)))
        labels, rows = all_ids(graph.labels), graph.rows
        found = {
            (labels[a], labels[b], w)
            for a, b, w in zip(rows.owners(), rows.columns, rows.values(), strict=True)
        }
        assert found == {*edges, *((b, a, w) for a, b, w in edges)}, seed


def test_tables(write):
    for seed in range(300):
        random = np.random.default_rng(seed)
        ids, plain_script = some_ids(random)
        values = random.normal(size=(len(ids), 3)) * 10.0 ** random.integers(-8, 8)
        rows = [[each, *row] for each, row in zip(ids, values.tolist(), strict=True)]
        table = submax.read_table(write(written(random, ["id", "a", "b", "c"], rows, 1, plain_script)))
        assert all_ids(table.labels) == ids, seed
        assert table.values == pytest.approx(values, rel=1e-15), seed


def test_ratings(write):
    for seed in range(200):
        random = np.random.default_rng(seed)
        ids, plain_script = some_ids(random)
        ratings = [(user, movie, pick(random, [0.5, 3.0, 4.5])) for user in (11, 25, 30) for movie in ids]
        header = pick(random, [None, ["userId", "movieId", "rating"]])
        found = submax.read_ratings(write(written(random, header, ratings, 2, plain_script)))
        sums = dict(zip(all_ids(found.labels), found.rows.row_sums(), strict=True))
        assert sums == {movie: sum(r for _, m, r in ratings if m == movie) for movie in ids}, seed


def test_id_lists(write):
    for seed in range(200):
        random = np.random.default_rng(seed)
        ids, plain_script = some_ids(random)
        labels = submax.MaxCover({each: [] for each in ids}).labels
        path = write(
            written(random, pick(random, [None, ["id"]]), [[each] for each in ids[2:]], 1, plain_script)
        )
        assert labels.take(read_id_list(path, labels)[0]) == ids[2:], seed
