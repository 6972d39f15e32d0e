"""Damaged embeddings, counters and thousands load or are refused."""

import numpy as np

import submax

from .test_fuzz import CASES, _end_a_hang, damaged, may_refuse  # noqa: F401

SAMPLES = [
    b'id,n,embedding\na,1,"[0.5, 1e-3]"\nb,2,"[1.5, 2]"\nc,3,"[null, 2]"\n',
    b'text,e\na,"[0.5 1.\n 2. ]"\nb,"[ 1.5 -2.\n 3. ]"\nc,[1. 2. 3.]\n',
    b"n,FID,x,class\n1,9,0.5,0\n2,7,1.5,0\n3,8,2.5,1\n4,5,3.5,1\n5,6,4.5,1\n",
    b"name;a;b\nx;0,5;1.250\ny;1.000,5;12\nz;2,5;1.300.000\n",
]


def test_tables_on_damaged_files(write):
    loaded = 0
    for seed in range(4 * CASES):
        text = damaged(np.random.default_rng(seed), SAMPLES[seed % len(SAMPLES)])
        with may_refuse(text):
            table = submax.read_table(write(text), decimal_comma=seed % 8 == 3)
            assert len(table.labels) == len(table.values)
            loaded += 1
            assert len(table.column(1 + seed % 3, "--groups")[0]) == len(table.values)
    assert loaded
