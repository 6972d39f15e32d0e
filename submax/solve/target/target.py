"""A target as the user states it."""

import math
from typing import Literal, NamedTuple

from submax.errors import UsageError, excerpt, flag
from submax.support.validation import finite_number, number_in

KEYWORDS = ("target", "target_loss", "target_mean")


class Target(NamedTuple):
    amount: float
    kind: Literal["value", "share", "loss", "mean"]  # a share is in percent

    @classmethod
    def asked(cls, target: object = None, loss: object = None, mean: object = None) -> "Target | None":
        given = [
            flag(name) for name, each in zip(KEYWORDS, (target, loss, mean), strict=True) if each is not None
        ]
        if len(given) > 1:
            raise UsageError(f"{given[0]} and {given[1]} are two targets. Pass one of them.")
        if loss is not None:
            return cls(number_in(given[0], loss, 0, math.inf, "[)"), "loss")
        if mean is not None:
            return cls(number_in(given[0], mean, 0, math.inf, "[)"), "mean")
        return None if target is None else cls._on_value(target)

    @classmethod
    def _on_value(cls, target: object) -> "Target":
        if not isinstance(target, str):
            return cls(finite_number("--target", target), "value")
        text = target.strip()
        try:
            amount = float(text.removesuffix("%"))
        except ValueError:
            amount = math.nan
        if not math.isfinite(amount):
            raise UsageError(f'--target must be a number, or a share such as "95%", not {excerpt(target)}.')
        if text.endswith("%") and not 0 <= amount <= 100:
            raise UsageError(f"--target must be from 0% to 100% of the value of all items, not {text}.")
        return cls(amount, "share" if text.endswith("%") else "value")

    @property
    def is_on_loss(self) -> bool:
        return self.kind in ("loss", "mean")

    @property
    def keyword(self) -> str:
        return f"target_{self.kind}" if self.is_on_loss else "target"

    def parameters(self) -> dict[str, float | str]:
        """For a result."""
        return {self.keyword: f"{self.amount:.15g}%" if self.kind == "share" else self.amount}
