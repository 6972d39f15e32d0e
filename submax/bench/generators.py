"""The random graphs of the papers' experiments, as arrays of edges on the nodes 0..n-1."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from submax.errors import UsageError, flag
from submax.support.arrays import MOST_ITEMS, Offsets
from submax.support.validation import number_in, one_of, whole_number

MOST_EDGES = 200_000_000
MEAN_CLUSTER = 55


def erdos_renyi(
    n: int, seed: int, *, probability: float | None = None, degree: float | None = None
) -> Offsets:
    """Each pair is an edge with one probability. By default the mean degree is 5."""
    if probability is None:
        degree = 5 if degree is None else number_in("--degree", degree, 0, np.inf, "[)")
        probability = min(1, degree / max(n - 1, 1))
    elif degree is not None:
        raise UsageError("--probability and --degree both set the density. Pass one of them.")
    return _random_pairs(n, _chance("--probability", probability), np.random.default_rng(seed))


def barabasi_albert(n: int, seed: int, *, attach: int = 1) -> Offsets:
    """Each new node links to `attach` older ones, in proportion to their degrees."""
    import networkx

    if whole_number("--attach", attach, 1) >= n:
        raise UsageError(f"--attach must be below the number of nodes, {n}.")
    _require_room(n * attach)
    return _edges_of(networkx.barabasi_albert_graph(n, attach, seed))


def watts_strogatz(n: int, seed: int, *, degree: float = 2, probability: float = 0.1) -> Offsets:
    """A ring in which each node has `degree` neighbours, with each edge rewired with one probability."""
    import networkx

    if degree % 2 or not 0 <= degree < n:
        raise UsageError(f"The --degree of a ring must be even and below the number of nodes, {n}.")
    _require_room(n * degree / 2)
    return _edges_of(
        networkx.watts_strogatz_graph(n, int(degree), _chance("--probability", probability), seed)
    )


def block_model(
    n: int, seed: int, *, clusters: int | None = None, probability: float = 0.1, between: float = 0
) -> Offsets:
    """Clusters whose sizes vary tenfold, by default from about 10 to 100, each a random graph."""
    random = np.random.default_rng(seed)
    clusters = -(-n // MEAN_CLUSTER) if clusters is None else min(n, whole_number("--clusters", clusters, 1))
    shares = np.cumsum(random.uniform(1, 10, clusters))
    sizes = np.diff(np.round(n * shares / shares[-1]).astype(np.int64), prepend=0)
    _require_room(_chance("--probability", probability) * float(sizes @ (sizes - 1.0)) / 2)
    starts = np.cumsum(sizes) - sizes
    cluster_of = np.repeat(np.arange(clusters), sizes)
    inside = [
        start + _random_pairs(int(size), probability, random)
        for start, size in zip(starts, sizes, strict=True)
    ]
    across = _random_pairs(n, _chance("--between", between), random)
    return np.concatenate([*inside, across[cluster_of[across[:, 0]] != cluster_of[across[:, 1]]]])


MODELS: dict[str, Callable[..., Offsets]] = {
    "er": erdos_renyi,
    "ba": barabasi_albert,
    "ws": watts_strogatz,
    "sbm": block_model,
}


def generate(model: str, n: int, seed: int, **settings: Any) -> Offsets:
    """The edges in ascending order. A node without any gets a self-loop, which keeps it when read back."""
    make = MODELS[one_of("model", model, MODELS)]
    if whole_number("-n", n, 1) > min(MOST_EDGES, MOST_ITEMS):
        raise UsageError(f"-n must be at most {MOST_EDGES:,}.")
    for name in settings.keys() - (make.__kwdefaults__ or {}).keys():
        raise UsageError(f"{flag(name)} does not apply to {model}. Leave it out.")
    edges = np.sort(make(n, whole_number("--seed", seed), **settings), axis=1)
    isolated = np.flatnonzero(np.bincount(edges.ravel(), minlength=n) == 0)
    keys = np.sort(np.concatenate([edges[:, 0] * n + edges[:, 1], isolated * (n + 1)]))
    return np.column_stack(np.divmod(keys, n))


def edge_lines(edges: Offsets) -> Iterator[bytes]:
    for first in range(0, len(edges), 100_000):
        part = edges[first : first + 100_000]
        yield b"%d %d\n" * len(part) % tuple(part.ravel().tolist())


def _chance(name: str, value: float) -> float:
    return number_in(name, value, 0, 1, "[]")


def _require_room(edges: float) -> None:
    if edges > MOST_EDGES:
        raise UsageError(
            f"That is about {edges:,.0f} edges, over the limit of {MOST_EDGES:,}. Ask for fewer."
        )


def _random_pairs(n: int, probability: float, random: np.random.Generator) -> Offsets:
    pairs = n * (n - 1) // 2
    _require_room(probability * pairs)
    numbers = random.choice(pairs, random.binomial(pairs, probability), replace=False, shuffle=False)
    # Pair number i(i − 1)/2 + j is (i, j), for j below i.
    firsts = np.arange(n, dtype=np.int64) * np.arange(-1, n - 1) // 2
    larger = np.searchsorted(firsts, numbers, "right") - 1
    return np.column_stack([numbers - firsts[larger], larger]).astype(np.int64)


def _edges_of(graph: Any) -> Offsets:
    return np.array(list(graph.edges), np.int64).reshape(-1, 2)
