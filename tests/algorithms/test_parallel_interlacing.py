"""PIG's invariants, after every step, on instances whose pools are large enough for batches."""

import numpy as np
import pytest

import submax
from driving import drive, problem_for
from submax.algorithms.interlacing.parallel_interlacing import ParallelInterlacing
from submax.algorithms.steps.selection import Selection
from submax.bench.generators import generate

EPSILON = 0.2


def triangles():
    """Whoever comes third in a triangle loses value, so that kept and working sets differ."""
    return np.kron(np.eye(300), 1 - np.eye(3))


@pytest.mark.parametrize("pools", [2, 5])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "make",
    [
        lambda seed: submax.MaxCut(generate("er", 1500, seed)),
        lambda seed: submax.RevMax(generate("ws", 1500, seed, degree=4)),
        lambda seed: submax.MaxCut(triangles()),
    ],
)
def test_invariants(make, seed, pools):
    objective, room = make(seed), 250
    problem = problem_for(objective, room, seed)
    empty, _ = drive(Selection.start(problem))
    run = ParallelInterlacing(problem, [empty.copy() for _ in range(pools)], 1e-3, EPSILON)
    batches = []
    while room:
        before = [objective.evaluate(pool.selection.members()) for pool in run.pools]
        kept_before = [objective.evaluate(np.concatenate(pool.kept)) for pool in run.pools]
        added, _ = drive(run.step(room))
        if not added:
            break
        room -= added
        batches.append(added)
        working = [pool.selection.members() for pool in run.pools]
        assert len(set(np.concatenate(working))) == sum(map(len, working))
        assert {pool.selection.size for pool in run.pools if pool.live} <= {sum(batches)}
        for pool, members, old, old_kept in zip(run.pools, working, before, kept_before, strict=True):
            kept = np.concatenate(pool.kept)
            assert set(kept) <= set(members)
            assert objective.evaluate(kept) >= objective.evaluate(members) - 1e-9
            if pool.live:
                least = (1 - EPSILON) * added * pool.threshold - 1e-9
                assert objective.evaluate(kept) - old_kept >= least
                if len(kept) == len(members):
                    assert objective.evaluate(members) - old >= least
    assert room >= 0
    assert max(batches) > 10


def test_a_harmful_item_joins_the_working_set_but_is_not_kept():
    problem = problem_for(submax.MaxCut(triangles()), 30)
    empty, _ = drive(Selection.start(problem))
    run = ParallelInterlacing(problem, [empty], 1e-3, EPSILON)
    sequence = np.array([0, 1, 2, *range(3, 30, 3)], np.int32)
    assert drive(run.add_prefixes(run.pools, [sequence]))[0] == 12
    assert empty.members().tolist() == [0, *range(3, 30, 3), 1, 2]
    assert np.concatenate(run.pools[0].kept).tolist() == [0, *range(3, 30, 3), 1]


def test_rounds_on_a_large_random_graph():
    cut = submax.MaxCut(generate("er", 100_000, 0))
    assert submax.maximize(cut, 10_000, "pig", bound=False).rounds < 400
