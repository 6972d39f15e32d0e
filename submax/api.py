"""The public names. `import submax` offers each of them."""

from submax.algorithms.spec import Guarantee
from submax.checking import check
from submax.data.graph import Graph
from submax.data.table import Table
from submax.errors import FunctionError, InputError, SubmaxError, UsageError
from submax.objectives.base import Objective
from submax.objectives.cascade import Cascade
from submax.objectives.facility_location import FacilityLocation
from submax.objectives.feature_based import FeatureBased
from submax.objectives.graph_cut import GraphCut
from submax.objectives.influence import Influence
from submax.objectives.log_det import LogDet
from submax.objectives.max_cover import MaxCover
from submax.objectives.maxcut import MaxCut
from submax.objectives.movie_rec import MovieRec
from submax.objectives.revmax import RevMax, RevMaxMonotone
from submax.objectives.set_function import SetFunction
from submax.objectives.traffic import Traffic
from submax.oracle.watch import Progress
from submax.readers.coverage_input import read_sets
from submax.readers.graphs import read_graph
from submax.readers.movies import read_movies
from submax.readers.ratings import read_ratings
from submax.readers.tables import read_table
from submax.result import Interrupted, Result
from submax.solve import maximize

__all__ = [
    "Cascade",
    "FacilityLocation",
    "FeatureBased",
    "FunctionError",
    "Graph",
    "GraphCut",
    "Guarantee",
    "Influence",
    "InputError",
    "Interrupted",
    "LogDet",
    "MaxCover",
    "MaxCut",
    "MovieRec",
    "Objective",
    "Progress",
    "Result",
    "RevMax",
    "RevMaxMonotone",
    "SetFunction",
    "SubmaxError",
    "Table",
    "Traffic",
    "UsageError",
    "check",
    "maximize",
    "read_graph",
    "read_movies",
    "read_ratings",
    "read_sets",
    "read_table",
]
