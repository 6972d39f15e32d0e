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
        "traffic": "traffic:Traffic",
    },
)
