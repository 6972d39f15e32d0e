import threading

import numpy as np
import pytest

from driving import drive, problem_for
from instances import instance
from submax.oracle.queries import (
    Gains,
    GainsAfter,
    GainsAlong,
    MeanGainsAfter,
    PrefixGains,
    SequenceGains,
    SetGains,
)
from submax.support.arrays import as_items

CASE = instance("revmax", 0, n=12)
THREE = as_items([1, 2, 3])


def test_a_yield_is_a_round_and_each_answer_a_query():
    def steps(state):
        yield Gains(state, THREE)
        yield [SequenceGains(state, THREE), SetGains(state, [THREE]), GainsAfter(state, [THREE] * 2, THREE)]
        yield Gains(state, as_items())

    _, tally = drive(steps(CASE.objective.state()))
    assert (tally.queries, tally.rounds) == (3 + 3 + 1 + 6, 2)


@pytest.mark.parametrize("jobs", [1, 2])
def test_branches_cost_the_rounds_of_the_longest(jobs, eager_pool):
    threads = set()

    def chain(problem, length):
        threads.add(threading.current_thread())
        for _ in range(length):
            yield Gains(problem.state(), THREE)
        return problem.random.random()

    def nested(problem, lengths):
        yield from chain(problem, 1)
        return (yield problem.fork(chain, lengths))

    def steps(problem):
        return (yield problem.fork(nested, [[2, 5], [1, 1, 1]]))

    draws, tally = drive(steps(problem_for(CASE.objective, 3)), jobs)
    assert (tally.queries, tally.rounds) == (3 * (2 + 7 + 3), 6)
    assert len({draw for branch in draws for draw in branch}) == 5
    assert (threads == {threading.current_thread()}) == (jobs == 1)


def test_sampled_queries_follow_the_formula_when_split(eager_pool):
    sets = [as_items(items) for items in ([4], [5, 6], [], [1, 7, 8])]

    def steps(state):
        state.add(0)
        return (yield [SetGains(state, sets), GainsAfter(state, sets, THREE)])

    (values, gains), _ = drive(steps(CASE.objective.state()), jobs=2)
    assert values == pytest.approx([CASE.value([0, *items]) - CASE.value([0]) for items in sets])
    expected = [[CASE.value({0, *items, x}) - CASE.value({0, *items} - {x}) for x in THREE] for items in sets]
    assert gains == pytest.approx(np.array(expected))


@pytest.mark.parametrize("jobs", [1, 2])
def test_estimates_follow_the_formula_and_are_counted_in_full(jobs, eager_pool):
    rows = as_items([[4, 5, 6], [1, 7, 8], [9, 4, 2]])

    def gain(x, before):
        return CASE.value({*before, x}) - CASE.value({*before} - {x})

    def steps(state):
        positions = np.array([0, 2])
        means, along, prefixes = yield [
            MeanGainsAfter(state, rows, THREE),
            GainsAlong(state, rows, positions),
            PrefixGains(state, as_items(range(8)), 6),
        ]
        return means, along, np.array(list(prefixes))

    (means, along, prefixes), tally = drive(steps(CASE.objective.state()), jobs)
    assert means == pytest.approx([np.mean([gain(x, row) for row in rows]) for x in THREE])
    assert along == pytest.approx(np.array([[gain(row[at], row[:at]) for at in (0, 2)] for row in rows]))
    assert prefixes == pytest.approx(
        np.array([[gain(x, range(i)) * (x >= i) for x in range(8)] for i in range(1, 7)])
    )
    assert (tally.queries, tally.rounds) == (9 + 6 + (7 + 6 + 5 + 4 + 3 + 2), 1)
