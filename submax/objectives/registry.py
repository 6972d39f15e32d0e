"""The built-in objectives by name."""

from submax.objectives.base import Objective
from submax.registry import Registry

OBJECTIVES: Registry[type[Objective]] = Registry(
    "objective",
    "submax.objectives",
    {
        "maxcut": "maxcut:MaxCut",
        "revmax": "revmax:RevMax",
        "revmax-monotone": "revmax:RevMaxMonotone",
        "max-cover": "max_cover:MaxCover",
        "influence": "influence:Influence",
        "cascade": "cascade:Cascade",
        "traffic": "traffic:Traffic",
        "movie-rec": "movie_rec:MovieRec",
        "facility-location": "facility_location:FacilityLocation",
        "graph-cut": "graph_cut:GraphCut",
        "log-det": "log_det:LogDet",
        "feature-based": "feature_based:FeatureBased",
    },
)
