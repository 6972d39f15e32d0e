"""Coverage within a budget: against the best known values, and on 100,000 sets beside apricot and submodlib.

    pip install ".[peers]" && SUBMAX_DATA=folder python benchmarks/budget.py [--sets N] [known] [peers]

The instances and their best values are from Wei and Hao (2023). Beside the peers, the clock runs from the
data, in the form that the tool takes, to the chosen items.
"""

import argparse
import csv
import multiprocessing
import os
from pathlib import Path
from time import perf_counter

import numpy as np
from scipy import sparse

from harness import heavy_tailed_edges, print_header, print_row
from peer_tools import timed
from submax import MaxCover, maximize

# A folder's name ends in its budget.
BEST_KNOWN = {"585_600_0.05_2000": 71_102, "785_800_0.05_2000": 92_740, "1000_1000_0.075_1500": 120_246}
RUNS = [("submax", "lazy-greedy"), ("submax", "auto"), ("submodlib", "LazyGreedy"), ("apricot", "lazy")]


def scored(sets, weights, costs, items):
    """The value and the cost of any tool's items."""
    items = sorted(set(items))
    return weights[np.unique(sets[items].indices)].sum(), costs[items].sum()


def random_within(costs, budget):
    """Items in a random order, each taken if it still fits."""
    items = []
    for item in np.random.default_rng(1).permutation(len(costs)):
        if costs[item] <= budget:
            items.append(item)
            budget -= costs[item]
    return items


def matrix_of(pairs, shape):
    return sparse.csr_matrix((np.ones(len(pairs)), pairs.T), shape)


def read_instance(folder):
    def rows(name):
        with (folder / name).open(newline="") as file:
            return list(csv.reader(file))[1:]

    costs, weights = dict(rows("costs.csv")), dict(rows("weights.csv"))
    items, elements = ({name: at for at, name in enumerate(names)} for names in (costs, weights))
    pairs = np.array([(items[item], elements[element]) for item, element in rows("sets.csv")])
    numbers = (np.array(list(texts.values()), float) for texts in (weights, costs))
    return matrix_of(pairs, (len(items), len(elements))), *numbers


def known(seconds):
    titles = "A random set", "Greedy", "Default", "Seconds", f"In {seconds:g} s", "Its bound", "Best known"
    print_header("Instance", *titles)
    for name, best in BEST_KNOWN.items():
        sets, weights, costs = read_instance(Path(os.environ["SUBMAX_DATA"], "budget", name))
        budget = int(name.rpartition("_")[2])
        started = perf_counter()
        objective = MaxCover(sets, weights=weights)
        default = maximize(objective, costs=costs, budget=budget)
        took = perf_counter() - started
        greedy = maximize(objective, None, "lazy-greedy", costs=costs, budget=budget, bound=False)
        patient = maximize(objective, costs=costs, budget=budget, time_limit=seconds)
        shares = []
        for items in random_within(costs, budget), greedy.selected, default.selected, patient.selected:
            value, cost = scored(sets, weights, costs, items)
            shares.append(f"{value / best:.4f}" if cost <= budget else "over budget")
        print_row(
            name, *shares[:3], f"{took:.2f}", shares[3], f"{patient.upper_bound / best:.4f}", f"{best:,}"
        )


def generated(count):
    """Sets of heavy-tailed sizes, in twice as many elements. Larger ones tend to cost more."""
    random = np.random.default_rng(0)
    owners = heavy_tailed_edges(count, 10 * count)[:, 0]
    pairs = np.unique(np.column_stack([owners, random.integers(2 * count, size=len(owners))]), axis=0)
    sets = matrix_of(pairs, (count, 2 * count))
    costs = np.ceil(np.sqrt(np.diff(sets.indptr)) * random.uniform(0.5, 2, count))
    # The peers refuse a budget above the number of items.
    return sets, costs, count // 10


def prepared(tool, optimizer, sets, costs, budget):
    """The function to time."""
    if tool == "submax":
        flags = {"costs": costs, "budget": budget, "bound": optimizer == "auto"}
        return lambda: maximize(MaxCover(sets), None, optimizer, **flags).selected
    if tool == "apricot":
        from apricot import MaxCoverageSelection

        return lambda: MaxCoverageSelection(budget, optimizer=optimizer).fit(sets, sample_cost=costs).ranking
    from submodlib import SetCoverFunction

    rows = [set(row.tolist()) for row in np.split(sets.indices, sets.indptr[1:-1])]
    flags = {"costs": costs.tolist(), "costSensitiveGreedy": True, "show_progress": False}

    def run():
        function = SetCoverFunction(len(rows), rows, sets.shape[1])
        return [item for item, _ in function.maximize(budget, optimizer, **flags)]

    return run


def child(pipe, tool, *rest):
    run = prepared(tool, *rest)
    pipe.send("ready")
    runs = [timed(run, compiles=tool == "apricot")]
    while len(runs) < 3 and sum(seconds + compiling for seconds, compiling, _ in runs) < 1:
        runs.append(timed(run, compiles=tool == "apricot"))
    pipe.send(min(runs))


def attempt(limit, *run):
    """Seconds, seconds of compiling and items; or what went wrong."""
    context = multiprocessing.get_context("spawn")
    answers, pipe = context.Pipe(duplex=False)
    process = context.Process(target=child, args=(pipe, *run))
    process.start()
    pipe.close()
    try:
        answers.recv()
        return answers.recv() if answers.poll(limit) else f"no answer in {limit:g} s, compiling included"
    except EOFError:
        return "failed"
    finally:
        process.kill()
        process.join()


def peers(count, limit):
    sets, costs, budget = generated(count)
    weights = np.ones(sets.shape[1])
    print(f"\n{count:,} sets with {sets.nnz:,} entries, and a budget of {budget:,}")
    print_header("Tool", "Seconds", "Compiling", "Value", "Cost")

    def cells(items):
        value, cost = scored(sets, weights, costs, items)
        return f"{value:,.0f}", f"{cost:,.0f}" + " (over budget)" * int(cost > budget)

    print_row("a random set", "", "", *cells(random_within(costs, budget)))
    for tool, optimizer in RUNS:
        outcome = attempt(limit, tool, optimizer, sets, costs, budget)
        if isinstance(outcome, str):
            print_row(f"{tool} {optimizer}", outcome, "", "", "")
        else:
            seconds, compiling, items = outcome
            print_row(f"{tool} {optimizer}", f"{seconds:.4f}", f"{compiling:.1f}", *cells(items))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=100_000, help="how many, beside the peers")
    parser.add_argument("--limit", type=float, default=20, help="seconds for each tool")
    parser.add_argument("--seconds", type=float, default=10, help="the time limit on the known instances")
    parser.add_argument("words", nargs="*", default=["known", "peers"])
    arguments = parser.parse_args()
    if "known" in arguments.words:
        known(arguments.seconds)
    if "peers" in arguments.words:
        peers(arguments.sets, arguments.limit)
