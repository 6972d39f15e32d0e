"""The built-in objectives by name."""

from submax.objectives.base import Objective
from submax.support.registry import Registry

OBJECTIVES: Registry[type[Objective]] = Registry(
    "objective",
    "submax.objectives",
    {
        "maxcut": "graphs.maxcut:MaxCut",
        "revmax": "graphs.revmax:RevMax",
        "revmax-monotone": "graphs.revmax:RevMaxMonotone",
        "max-cover": "graphs.max_cover:MaxCover",
        "influence": "graphs.influence:Influence",
        "cascade": "cascades.cascade:Cascade",
        "traffic": "graphs.traffic:Traffic",
        "movie-rec": "ratings.movie_rec:MovieRec",
        "facility-location": "tables.facility_location:FacilityLocation",
        "k-center": "tables.worst_distance:KCenter",
        "max-min": "tables.worst_distance:MaxMin",
        "graph-cut": "tables.graph_cut:GraphCut",
        "log-det": "tables.log_det:LogDet",
        "explained-variance": "tables.explained_variance:ExplainedVariance",
        "feature-based": "tables.feature_based:FeatureBased",
    },
)
