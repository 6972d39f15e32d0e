"""The members that every objective had in an earlier release, and that are now functions or protocols."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from submax.objectives import combination, extras, protocols
from submax.objectives.protocols import (
    Advises,
    Assigns,
    Assumes,
    Estimated,
    HasInputRows,
    HasLoss,
    HasSurrogate,
)
from submax.support.arrays import as_items


def _asked(objective: Any, protocol: type, name: str, *arguments: Any) -> Any:
    found: Any = objective.offers(protocol)
    return None if found is None else getattr(found, name)(*arguments)


METHODS: dict[str, Callable[..., Any]] = {
    "score": lambda self, items: self.net_value(items),
    "score_of_all": lambda self: self.net_value(as_items(np.arange(self.n))),
    "loss": lambda self, items: combination.loss_of(self, items),
    "served": lambda self, items: protocols.served(self, items),
    "assign": lambda self, ids: protocols.assigner(self).assign(ids),
    "assignments": lambda self, ids, scheduler=None: protocols.assigner(self).assignments(ids, scheduler),
    "places": lambda self: _asked(self, Assigns, "places"),
    "row_weights": lambda self: _asked(self, Assigns, "row_weights"),
    "input_rows": lambda self, ids: protocols.input_rows(self, ids),
    "error_of": lambda self, items, value: protocols.error_of(self, items, value),
    "standard_error": lambda self, value: None,
    "check_size": lambda self, k: None,
    "notices_on": lambda self, items: [],
    "forecast": lambda self, hurried, k: None,
    "for_sums": lambda self: self,
    "with_columns_read": lambda self, stated: (self, stated),
    "stand_in": lambda self, allowed, patience=None: protocols.surrogate_of(self, allowed, patience),
    "posed_with": lambda self, factor, linear: combination.Combination(self, factor, None, linear),
    "posed": combination.with_scores,
    "as_terms": combination.terms_of,
    "modular_part": combination.modular_part,
    "held": protocols.held,
    "with_carried": extras.with_given_members,
    "gains_of_chosen": extras.gains_of_chosen,
    "take_extras": extras.take_extras,
    "take_given": extras.take_given,
    "take_scores": extras.take_scores,
    "with_given": extras.with_given,
    "beyond_given": extras.beyond_given,
    "less_given": extras.less_given,
}
MEMBERS: dict[str, Any] = {
    **METHODS,
    "has_loss": property(protocols.has_loss),
    "can_scan": property(protocols.can_scan),
    "is_cheap": property(protocols.is_cheap),
    "is_estimate": property(protocols.is_estimate),
    "hides_estimate": property(protocols.hides_estimate),
    "is_sharded": property(lambda self: isinstance(self, protocols.InShards)),
    "plain_method": property(protocols.plain_method),
    "monotone_word": property(protocols.monotone_word),
    "assumes": property(combination.assumptions),
    "carried": property(extras.given_members),
    "integral": property(lambda self: self.numerics.integral),
    "precision": property(lambda self: self.numerics.precision),
    "slack": property(lambda self: self.numerics.slack),
    "gain_slack": property(lambda self: self.numerics.gain_slack),
    "rounding": property(lambda self: self.numerics.usual_slack),
    "share": property(lambda self: 1.0),
}
RENAMED = {"score": "net_value", "stand_in": "surrogate"}


def adopt(kind: Any) -> None:
    """A user's subclass gets each protocol of which it defines a member, with the rest of its defaults."""
    own = vars(kind)
    for old in RENAMED.keys() & own.keys():
        setattr(kind, RENAMED[old], own[old])
    kind.numerics = replace(kind.numerics, **{name: own[name] for name in vars(kind.numerics) if name in own})
    for protocol in HasLoss, Assigns, HasSurrogate, Estimated, Advises, HasInputRows, Assumes:
        members = {name: each for name, each in vars(protocol).items() if not name.startswith("_")}
        if members.keys() & own.keys() and not issubclass(kind, protocol):
            protocol.register(kind)
            for name in members.keys() - set(dir(kind)) - protocol.__abstractmethods__:
                setattr(kind, name, members[name])
