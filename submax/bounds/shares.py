"""A soft choice of the best set. It steers a descent, and no bound rests on it."""

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.best import Best
from submax.kernels.passes.pricing import shift_logits, soft_shares
from submax.support.arrays import Floats, as_items

LEAST_LOGIT = -9.0  # a profit less its cutoff, in units of softness, below which an item has no share


def soft_choice(allowed: Allowed, profits: Floats, best: Best, softness: float) -> Floats:
    """A share from 0 to 1 for each item. Those near the cutoff count in part."""
    if allowed.is_plain:
        free_members = len(best.chosen) - len(allowed.included)
        shares = soft_shares(profits, allowed.candidates, float(best.cutoff), softness, free_members)
    else:
        shares = _limited_shares(allowed, profits, best, softness)
    shares[allowed.included] = 1
    return shares


def _limited_shares(allowed: Allowed, profits: Floats, best: Best, softness: float) -> Floats:
    """In all they meet the limits that bind `best`."""
    limits = allowed.limits
    candidates = allowed.candidates
    assert limits is not None
    logits = (profits - best.cutoff)[candidates] / softness
    near, logits = candidates[logits > LEAST_LOGIT], logits[logits > LEAST_LOGIT]

    # A group at its limit keeps its count. The others share theirs, which is free unless the set is full.
    counts = limits.counts(best.chosen)
    pooled = len(limits.least)
    is_pinned = (counts >= limits.most) | ((counts <= limits.least) & (counts > 0))
    class_of = as_items(np.where(is_pinned, np.arange(pooled), pooled))
    totals = np.bincount(class_of, counts - limits.counts(allowed.included), pooled + 1).astype(float)
    classes = class_of[limits.groups[near]]
    is_counted = ((classes < pooled) | (len(best.chosen) == allowed.k)).astype(float)
    if is_counted.any():
        shift_logits(logits, classes, is_counted, totals)

    costs = limits.costs[near]
    budget = limits.budget - limits.costs[allowed.included].sum()
    is_tight = best.total > profits[best.chosen].sum() + 1e-9 * abs(best.total)
    for _ in range(2 if is_counted.any() else 1):
        shares = _logistic(logits)
        excess = float((shares * costs).sum()) - budget
        if not limits.has_budget or (excess <= 0 and not is_tight):
            break
        # Charging for what an item costs beyond its class's mean leaves the counts nearly as they are.
        variances = shares * (1 - shares) + 1e-12
        means = np.bincount(classes, variances * costs)[classes] / np.bincount(classes, variances)[classes]
        sizes = costs - is_counted * means
        usual = float((variances * np.abs(sizes)).sum() / (variances.sum() or 1))
        if usual <= 1e-9 * costs.max(initial=0):
            break
        wanted = np.array([((shares * sizes).sum() - excess) / usual])
        shift_logits(logits, np.zeros_like(classes), sizes / usual, wanted)
        if is_counted.any():
            shift_logits(logits, classes, is_counted, totals)
    shares = np.zeros(len(profits))
    shares[near] = _logistic(logits)
    return shares


def _logistic(logits: Floats) -> Floats:
    shares: Floats = (1 + np.tanh(logits / 2)) / 2
    return shares
