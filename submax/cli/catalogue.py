"""The registries as plain data, for `submax list` and the docs."""

from typing import Any

from submax.algorithms.registry import ALGORITHMS
from submax.objectives.registry import OBJECTIVES


def catalogue() -> dict[str, list[dict[str, Any]]]:
    objectives = [
        {"name": name, "input": kind.reads, "monotone": kind.monotone, "value": kind.summary}
        for name, kind in OBJECTIVES.items()
    ]
    algorithms = [
        {
            "name": name,
            "needs": "monotone" if spec.monotone_only else "any",
            "takes": list(spec.takes),
            "ratio": spec.ratio,
            "rounds": spec.rounds,
            "queries": spec.queries,
            "paper": spec.paper,
            "reconstructed": spec.reconstructed,
            "settings": spec.defaults,
        }
        for name, spec in ALGORITHMS.items()
    ]
    return {"objectives": objectives, "algorithms": algorithms}
