"""The public names. `import submax` offers each of them."""

from submax.algorithms.spec import Guarantee
from submax.data.graph import Graph
from submax.errors import InputError, SubmaxError, UsageError
from submax.objectives.base import Objective
from submax.objectives.influence import Influence
from submax.objectives.max_cover import MaxCover
from submax.objectives.maxcut import MaxCut
from submax.objectives.revmax import RevMax, RevMaxMonotone
from submax.objectives.traffic import Traffic
from submax.oracle.watch import Progress
from submax.readers.graphs import read_graph
from submax.result import Interrupted, Result
from submax.solve import maximize

__all__ = [
    "Graph",
    "Guarantee",
    "Influence",
    "InputError",
    "Interrupted",
    "MaxCover",
    "MaxCut",
    "Objective",
    "Progress",
    "Result",
    "RevMax",
    "RevMaxMonotone",
    "SubmaxError",
    "Traffic",
    "UsageError",
    "maximize",
    "read_graph",
]
