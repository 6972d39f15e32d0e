"""Damaged pairs, GMT files and tables of distances load or are refused."""

import numpy as np
import pytest

import submax
from submax.cli.loading import load_objective

from .test_fuzz import CASES, _end_a_hang, damaged, may_refuse  # noqa: F401

PAIRS = [b"set,element\nA,x\nA,y\nB,x\n", b",user_id,book_id,rating\n0,1,2,5\n1,1,3,4\n2,2,1,4\n"]
GMT = [b"A\tabout a\tg1\tg2\tg3\nB\tna\tg1\t7\n", b'1,"a, b",2,3\n2,,3,\n']
MATRICES = [
    b"distance,site,zone\n1,A,1\n2.5,A,2\ninf,B,1\n,B,2\n",
    b"from,to,km\n1,2,3\n1,3,5\n2,3,4\n",
    b"zone,101,102\n1,4,\n2,6,5\n3,1,2\n",
    b",a,b,c\nb,3,,\nc,5,4,\nd,9,7,2\n",
    b"4\na\nb 3\nc 5 4\nd 9 7 2\n",
    b",a,b,c\na,0,1,2\nb,0,3\nc,0\n",
    b"0\n3 0\n5 4 0\n",
]


@pytest.mark.parametrize(
    ("objective", "flags", "samples"),
    [
        ("max-cover", {}, PAIRS + GMT),
        ("max-cover", {"input_format": "pairs"}, PAIRS),
        ("max-cover", {"input_format": "gmt"}, GMT),
        ("facility-location", {"metric": "distance"}, MATRICES),
        ("facility-location", {"metric": "similarity"}, MATRICES),
        ("facility-location", {"metric": "distance", "columns": "1,2,3"}, MATRICES[1:3]),
    ],
)
def test_damaged_files(write, objective, flags, samples):
    loaded = 0
    for seed in range(CASES * len(samples) // 3):
        text = damaged(np.random.default_rng(seed), samples[seed % len(samples)])
        with may_refuse(text):
            found = load_objective(objective, str(write(text)), flags)
            assert submax.maximize(found, 1, "lazy-greedy", bound=False).value >= 0
            loaded += 1
    assert loaded
