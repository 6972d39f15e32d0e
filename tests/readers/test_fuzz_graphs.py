"""Damaged graphs in the formats that list neighbours, and in the rarer spellings of the others."""

import numpy as np
import pytest

import submax

from .test_fuzz import CASES, _end_a_hang, damaged, may_refuse  # noqa: F401

SAMPLES = [
    ("sif", b"a pp b c\nb pd 3\nd\n"),
    ("sif", b'a b\tpp\t"c"\td\n1\tpd\t2\n'),
    ("adjlist", b"#x\n# GMT\n# \na b c\nb c\nc\n"),
    ("adjlist", b"1: 2, 3\n2: 3\n3:\n"),
    ("lgl", b"# a\nb 1\nc 2.5\n# c\nd\n"),
    ("edgelist", b"(0, 0) (1, 0) {}\n(0, 0) (0, 1) {'length': 2}\n"),
    ("edgelist", b"#Row ID\tGene A\tGene B\tscore\n1\ta\tb\t2\n2\tb\tc\t3\n"),
    ("edgelist", b"1 one\n2 two\n#\n1 2\n"),
    ("pajek", b"*Vertices 5 2\n*Matrix\n1 0 2\n0 3 0\n*Edges\n1 3 c Blue\n"),
    ("mtx", b"%%MatrixMarket matrix coordinate real general\n2 2 1\n2 1 1.5D+01\n"),
    ("gml", b"graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 size 2e+06 ] ]"),
    ("graphml", b'<graphml><graph><edge source="1" target="2"><graph/><data/></edge></graph></graphml>'),
]


@pytest.mark.parametrize(("kind", "sample"), SAMPLES)
def test_damaged_graphs_load_or_are_refused(write, kind, sample):
    loaded = 0
    for seed in range(CASES):
        text = damaged(np.random.default_rng(seed), sample)
        with may_refuse(text):
            graph = submax.read_graph(write(text), input_format=kind if seed % 2 else None)
            assert graph.rows.columns.max(initial=0) < graph.nodes
            loaded += 1
    assert loaded
