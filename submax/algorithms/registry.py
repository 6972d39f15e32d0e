"""The algorithms by name."""

from submax.algorithms.spec import Algorithm
from submax.registry import Registry

ALGORITHMS: Registry[Algorithm] = Registry(
    "algorithm",
    "submax.algorithms",
    {
        "auto": "lazy_greedy:LAZY_GREEDY",
        "greedy": "greedy:GREEDY",
        "lazy-greedy": "lazy_greedy:LAZY_GREEDY",
        "random": "random_set:RANDOM",
        "iterated-greedy": "iterated_greedy:ITERATED_GREEDY",
        "ast": "ast:AST",
        "atg": "atg:ATG",
        "fast": "fast:FAST",
    },
)
