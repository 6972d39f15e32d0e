"""The public names. `import submax` offers each of them."""

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, Guarantee
from submax.bench.checking import check_algorithm
from submax.data.graph import Graph
from submax.data.shards.base import Shards
from submax.data.table import Table
from submax.errors import FunctionError, InputError, SubmaxError, UsageError
from submax.functions.check import check
from submax.functions.set_function import SetFunction
from submax.objectives.base import Objective
from submax.objectives.cascades.cascade import Cascade
from submax.objectives.graphs.influence import Influence
from submax.objectives.graphs.max_cover import MaxCover
from submax.objectives.graphs.maxcut import MaxCut
from submax.objectives.graphs.revmax import RevMax, RevMaxMonotone
from submax.objectives.graphs.traffic import Traffic
from submax.objectives.ratings.movie_rec import MovieRec
from submax.objectives.scores import Scores
from submax.objectives.tables.explained_variance import ExplainedVariance
from submax.objectives.tables.facility_location import FacilityLocation
from submax.objectives.tables.feature_based import FeatureBased
from submax.objectives.tables.graph_cut import GraphCut
from submax.objectives.tables.log_det import LogDet
from submax.objectives.tables.worst_distance import KCenter, MaxMin
from submax.oracle.monitor import Progress
from submax.oracle.queries import Gains, GainsAfter, SequenceGains, SetGains
from submax.readers.graphs.formats import read_graph
from submax.readers.ratings.formats import read_ratings
from submax.readers.ratings.movies import read_movies
from submax.readers.sets.formats import read_sets
from submax.readers.tables.formats import read_table
from submax.result import Interrupted, Result
from submax.solve.curve import curve
from submax.solve.pipeline import maximize

__all__ = [
    "Algorithm",
    "Cascade",
    "ExplainedVariance",
    "FacilityLocation",
    "FeatureBased",
    "FunctionError",
    "Gains",
    "GainsAfter",
    "Graph",
    "GraphCut",
    "Guarantee",
    "Influence",
    "InputError",
    "Interrupted",
    "KCenter",
    "LogDet",
    "MaxCover",
    "MaxCut",
    "MaxMin",
    "MovieRec",
    "Objective",
    "Problem",
    "Progress",
    "Result",
    "RevMax",
    "RevMaxMonotone",
    "Scores",
    "SequenceGains",
    "SetFunction",
    "SetGains",
    "Shards",
    "SubmaxError",
    "Table",
    "Traffic",
    "UsageError",
    "check",
    "check_algorithm",
    "curve",
    "maximize",
    "read_graph",
    "read_movies",
    "read_ratings",
    "read_sets",
    "read_table",
]
