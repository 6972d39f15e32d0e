"""Berlin's roads beside SciPy's Dijkstra, a grid of a million nodes, and a curve over k."""

import resource
from time import perf_counter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import submax
from harness import print_header, print_row, public, run_parts

ZONES = 865


def berlin_arcs():
    """Without submax. Each zone is split, so that the node which arcs enter has none that leave."""
    rows = np.loadtxt(public("roads/berlin-center_net.tntp.gz"), skiprows=9, usecols=(0, 1, 3))
    rows = rows[np.argsort(rows[:, 2], kind="stable")]
    rows = rows[np.unique(rows[:, :2], axis=0, return_index=True)[1]]
    tails, heads = rows[:, :2].T.astype(int) - 1
    nodes = max(tails.max(), heads.max()) + 1
    heads = np.where(heads < ZONES, nodes + heads, heads)
    return sparse.csr_array((rows[:, 2], (tails, heads)), (nodes + ZONES,) * 2), nodes


def berlin():
    arcs, nodes = berlin_arcs()
    zones, trips = np.loadtxt(public("roads/berlin-center_demand.csv"), delimiter=",", skiprows=1).T
    backwards = arcs.T.tocsr()
    started = perf_counter()
    distances = dijkstra(backwards, indices=nodes + zones.astype(int) - 1)[:, :nodes]
    theirs = perf_counter() - started
    distances[np.arange(len(zones)), zones.astype(int) - 1] = 0
    print_header("k", "algorithm", "loss", "by SciPy", "gap", "seconds", "SciPy's seconds", "random set")
    for k, algorithm in (10, "auto"), (10, "exact"), (50, "auto"):
        started = perf_counter()
        graph = submax.read_graph(public("roads/berlin-center_net.tntp.gz"), lengths=True)
        weights = dict(zip(zones.astype(int).tolist(), trips, strict=True))
        found = submax.maximize(
            submax.FacilityLocation(graph, metric="shortest-path", weights=weights), k, algorithm
        )
        seconds = perf_counter() - started
        loss = trips @ distances[:, np.array(found.selected) - 1].min(1)
        chance = trips @ distances[:, np.random.default_rng(0).choice(nodes, k, replace=False)].min(1)
        figures = f"{found.loss:,.0f}", f"{loss:,.0f}", f"{found.gap:.2%}", f"{seconds:.1f}", f"{theirs:.1f}"
        print_row(k, algorithm, *figures, f"{chance:,.0f}")


def grid(side=1000, k=100):
    random = np.random.default_rng(0)
    nodes = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    heads = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    lengths = random.uniform(1, 10, len(tails))
    started = perf_counter()
    objective = submax.FacilityLocation(np.column_stack([tails, heads, lengths]), metric="shortest-path")
    found = submax.maximize(objective, k)
    seconds = perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    edges = sparse.csr_array((lengths, (tails, heads)), (side * side,) * 2)
    loss, chance = (
        dijkstra(edges, directed=False, indices=each, min_only=True).sum()
        for each in (found.selected, random.choice(side * side, k, replace=False))
    )
    print_header("loss", "by SciPy", "gap", "seconds", "GB", "random set")
    gap = f"{found.gap:.1%} {found.bound_kind}"
    print_row(f"{found.loss:,.0f}", f"{loss:,.0f}", gap, f"{seconds:.0f}", f"{peak:.2f}", f"{chance:,.0f}")


def curve(sizes=range(1, 31)):
    def towns():
        table = submax.read_table(public("places/us_towns.csv"))
        return submax.FacilityLocation(table, metric="haversine", weights="population")

    submax.maximize(towns(), 2)
    started = perf_counter()
    together = submax.curve(towns(), sizes)
    seconds = perf_counter() - started
    apart = [submax.maximize(towns(), k) for k in sizes]
    their_seconds = perf_counter() - started - seconds
    worst = max(ours.loss / own.loss - 1 for ours, own in zip(together, apart, strict=True))
    rises = np.count_nonzero(np.diff([each.loss for each in together]) > 0)
    print_header("seconds", "of separate runs", "worst excess", "rises", "largest gap", "of separate runs")
    gaps = (f"{max(each.gap for each in results):.2%}" for results in (together, apart))
    print_row(f"{seconds:.2f}", f"{their_seconds:.2f}", f"{worst:.3%}", rises, *gaps)


if __name__ == "__main__":
    run_parts(grid, berlin, curve)
