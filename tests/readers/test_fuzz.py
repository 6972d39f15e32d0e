"""Damaged files load or are refused, and never crash or hang.

`.ci/run` repeats this at length on kernels built with SUBMAX_CHECKED=1, which checks every index.
"""

import faulthandler
import os
from contextlib import contextmanager, suppress

import numpy as np
import pytest

import submax
from submax.cli.loading import load_objective
from submax.kernels.text.interning import IdPool
from submax.kernels.text.scanner import ScanFault, Scanner

CASES = int(os.environ.get("SUBMAX_FUZZ_CASES", "150"))
PIECES = [bytes([letter]) for letter in b' \t,;"\r\n#%0129.-+eE*\xc2\xa0\x1a\xff<>[]:|'] + [
    b"\n\n",
    b"9" * 20,
    b"1e999",
    b"nan",
    b'""',
    b" 1",
    b"abc",
]
SAMPLES = {
    "maxcut": [
        b"# a remark\n1 2\n2 3\n3 4\n10 11\n12 13\n14 15\n16 17\n",
        b'source,target,weight\n"a b",c,1.5\nc,d,2\nd,e,3\n',
        b"% bip posweighted\n% 2 2 2\n1 1 2\n2 1 3\n",
        b"4 3\n1 2 1\n2 3 1\n3 4 1\n",
        b"3 2 1\n2 5\n1 5 3 6\n2 6\n",
        b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 2 1\n",
        b"%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n",
        b"c x\np edge 3 2\ne 1 2\ne 2 3 4\n",
        b'*Vertices 3\n1 "a"\n2 b\n3 "c d"\n*Arcs\n1 2 2\n*Edgeslist\n1 2 3\n*Matrix\n0 1 0\n0 0 0\n1 0 0\n',
        b"<NUMBER OF NODES> 3\n~ From To Volume Cost\n1 2 3 4 ;\n2 3 3 4 ;\n",
        b'graph [\nnode [ id 1 label "a" ]\nnode [ id 2 ]\nedge [ source 1 target 2 value 3 ] ]',
        b'<graphml><key id="w" attr.name="weight"/><graph>'
        b'<edge source="1" target="2"><data key="w">2</data></edge></graph></graphml>',
        b",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n",
    ],
    "max-cover": [
        b"1 2 3 4 5\n2 3 4 5 6 7\n1 9\n",
        b"2 5\n1 1 1 1 1\n4 1 2 3 4\n4 2 3 4 5\n",
        b"1,0,1,0,1\n0,1,1,0,0\n",
    ],
    "facility-location": [b"id,x,y,kind\na,1.5,2,u\nb,3,4,u\nc,5,6e2,v\n", b"1;2,5\n3;4,5\n"],
    "movie-rec": [
        b"userId,movieId,rating\n1,10,4\n2,10,5\n2,20,3\n",
        b"1::10::4::9\n2::20::5::9\n",
        b"user,a,b\n1,4,\n2,5,3\n",
    ],
}


@pytest.fixture(autouse=True)
def _end_a_hang():
    faulthandler.dump_traceback_later(60 + CASES / 10, exit=True, file=2)
    yield
    faulthandler.cancel_dump_traceback_later()


@contextmanager
def may_refuse(text):
    """Any other error shows the text that caused it."""
    try:
        yield
    except submax.SubmaxError:
        pass
    except Exception as error:
        error.add_note(repr(text))
        raise


def damaged(random, text):
    for _ in range(random.integers(1, 5)):
        at, piece = random.integers(len(text) + 1), PIECES[random.integers(len(PIECES))]
        text = text[:at] + piece * random.integers(3) + text[at + random.choice([0, 0, 1, 1, 4, 500]) :]
    return text


def test_the_scanner_on_noise():
    for seed in range(20 * CASES):
        random = np.random.default_rng(seed)
        text = b"".join(PIECES[at] for at in random.integers(len(PIECES), size=random.integers(60)))
        if seed % 2:
            text = damaged(random, SAMPLES["maxcut"][seed % 4 // 2] * 2)
        arguments = (
            text,
            int(random.integers(3)),
            int(random.choice(list(b"\0\0,;\t"))),
            b"#%",
            int(random.integers(3)),
        )
        roles = bytes([2, 2] if seed % 3 else random.integers(3, size=random.integers(1, 5)).tolist())
        lines = Scanner(*arguments).line_count()
        with suppress(ScanFault):
            ids, numbers, _ = Scanner(*arguments).columns(
                roles, [IdPool(50)] * roles.count(2), len(roles), lines
            )
            assert ids.shape[1] == len(numbers) <= lines
        for pool in None, IdPool(50):
            with suppress(ScanFault):
                fields, starts, offsets = Scanner(*arguments).ragged(pool, seed % 5 == 0)
                assert len(fields) == starts[-1]
                assert len(offsets) <= lines
        Scanner(*arguments).distinct(1)


@pytest.mark.parametrize("objective", SAMPLES)
def test_the_readers_on_damaged_files(objective, write):
    samples, loaded = SAMPLES[objective] + (SAMPLES["maxcut"] if objective == "max-cover" else []), 0
    for seed in range(CASES * len(samples) // 3):
        text = damaged(np.random.default_rng(seed), samples[seed % len(samples)])
        with may_refuse(text):
            found = load_objective(objective, str(write(text)), {})
            assert found.n > 10_000 or submax.maximize(found, 2, "lazy-greedy", bound=False).value >= 0
            loaded += 1
    assert loaded
