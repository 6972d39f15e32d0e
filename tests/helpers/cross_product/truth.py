"""What brute force says of a case. A set is a frozenset of positions, without the given items."""

from collections import Counter
from fractions import Fraction
from functools import cached_property
from itertools import combinations

import numpy as np

from cross_product.objectives import KINDS

# These change how a set is found, or are added to every formula alike.
NO_PART_OF_A_FORMULA = {"memory", "sample", "neighbors", "scores", "score_weight"}
# As shares of the greatest value: by how much a formula may be worked out differently, and a proof be off.
ROUNDING, OPTIMALITY = 1e-8, 1e-6


def as_written(number):
    return Fraction(repr(float(number)))


class Truth:
    """`rough_top` is the upper bound that a run took for facility location's D. One below D is ignored."""

    def __init__(self, case, rough_top=None):
        self.case = case
        self.settings = case.settings
        self.rough_top = rough_top
        self.included = frozenset(self.settings.get("include", ()))
        self.choosable = frozenset(range(case.n)) - {*case.given, *self.settings.get("exclude", ())}

    @cached_property
    def formulas(self):
        found = []
        for term in self.case.terms:
            options = {name: each for name, each in term.options.items() if name not in NO_PART_OF_A_FORMULA}
            if self.rough_top:
                options["rough_top"] = self.rough_top
            if term.kind == "spacing":
                options["given"] = self.with_given(())
            found.append(KINDS[term.kind].formula(np.array(term.data, float), **options))
        return found

    @cached_property
    def score_parts(self):
        """Each term's factor and weighted scores, and the same of the added ones."""
        parts = [] if self.case.added_scores is None else [(1, np.array(self.case.added_scores))]
        for term, formula in zip(self.case.terms, self.formulas, strict=True):
            if (scores := term.options.get("scores", formula.relevance)) is not None:
                parts.append((term.factor, term.options.get("score_weight", 1) * np.array(scores)))
        return parts

    @cached_property
    def is_monotone(self):
        """By the docs' rule, which goes by the terms and not by the values."""
        has_negative_score = any((part < 0).any() for _, part in self.score_parts)
        return all(formula.is_monotone for formula in self.formulas) and not has_negative_score

    def with_given(self, items):
        return np.isin(np.arange(self.case.n), [*items, *self.case.given])

    @cached_property
    def values(self):
        """Of every set."""
        others = sorted(set(range(self.case.n)) - set(self.case.given))
        scores = sum((factor * part for factor, part in self.score_parts), np.zeros(self.case.n))
        found = {}
        for items in (each for size in range(len(others) + 1) for each in combinations(others, size)):
            inside = self.with_given(items)
            terms = zip(self.case.terms, self.formulas, strict=True)
            formula = sum(term.factor * each.value(inside) for term, each in terms)
            found[frozenset(items)] = float(formula + scores[list(items)].sum())
        return found

    @cached_property
    def has_loss(self):
        return len(self.formulas) == 1 and self.formulas[0].loss is not None

    def loss(self, items):
        return self.case.terms[0].factor * self.formulas[0].loss(self.with_given(items))

    @cached_property
    def error(self):
        """By how much an estimate may miss a value."""
        return sum(
            term.factor * each.error for term, each in zip(self.case.terms, self.formulas, strict=True)
        )

    @cached_property
    def scale(self):
        return max(1e-3, *map(abs, self.values.values()))

    @property
    def tolerance(self):
        return ROUNDING * self.scale + self.error

    @property
    def slack(self):
        """By how much a set that is called the best may miss it."""
        return OPTIMALITY * self.scale + 2 * self.error

    def cost(self, items):
        """Without costs, each item costs 1."""
        costs = self.settings.get("costs", [1] * self.case.n)
        return sum(as_written(costs[item]) for item in items)

    def counts(self, items):
        return Counter(self.settings["groups"][item] for item in items)

    @cached_property
    def groups(self):
        """In the order in which they first appear."""
        return list(dict.fromkeys(self.settings.get("groups", ())))

    @cached_property
    def ranges(self):
        """The least and the most from each group that has a quota."""
        each = self.settings.get("per_group")
        if each == "proportional":
            return {group: (share, share) for group, share in self.proportional_shares().items()}
        if each is not None:
            return dict.fromkeys(self.groups, each if isinstance(each, tuple) else (0, each))
        return self.settings.get("quotas", {})

    def proportional_shares(self):
        sizes, total = self.counts(self.choosable), len(self.choosable)
        k = min(self.settings["k"], total)
        exact = {group: Fraction(k * sizes[group], total or 1) for group in self.groups}
        by_remainder = sorted(self.groups, key=lambda group: -(exact[group] % 1))
        rounded_up = by_remainder[: k - sum(map(int, exact.values()))]
        return {group: int(share) + (group in rounded_up) for group, share in exact.items()}

    def allows(self, items):
        if not self.included <= items <= self.choosable or len(items) > self.settings.get("k", np.inf):
            return False
        if "budget" in self.settings and self.cost(items) > as_written(self.settings["budget"]):
            return False
        return all(least <= self.counts(items)[name] <= most for name, (least, most) in self.ranges.items())

    @cached_property
    def allowed(self):
        """The allowed sets, with their values."""
        return {items: value for items, value in self.values.items() if self.allows(items)}

    def best_rival(self, chosen, of_its_size=False):
        """The greatest value among the allowed sets that this one is compared with."""
        of_its_size = of_its_size or self.formulas[0].keeps_size
        rivals = (
            value for items, value in self.allowed.items() if len(items) == len(chosen) or not of_its_size
        )
        return max(rivals, default=-np.inf)

    @cached_property
    def target(self):
        if "target" not in self.settings:
            rows = self.case.terms[0]
            weight = sum(rows.options.get("weights", [1] * len(rows.data)))
            loss = self.settings.get("target_loss", self.settings.get("target_mean", 0) * weight)
            return self.values[frozenset()] + self.loss(frozenset()) - loss
        stated = self.settings["target"]
        if not isinstance(stated, str):
            return stated
        # A user's function is never called on an excluded item.
        is_function = self.case.holds("own function")
        everything = self.choosable if is_function else max(self.values, key=len)
        return float(stated.removesuffix("%")) / 100 * self.values[everything]

    @cached_property
    def least_cost(self):
        """Of the allowed sets that reach the target beyond doubt. None if there is no such set."""
        needed = self.target * (1 - 1e-14) + 2 * self.error
        if "target" not in self.settings and self.values[frozenset()] <= self.tolerance and not self.included:
            # On a loss, the empty set does not count.
            needed = max(needed, min(self.tolerance, max(self.values.values())))
        reaching = [items for items, value in self.allowed.items() if value >= needed]
        if self.case.is_bottleneck and not (self.case.given or self.case.has("given_rows")):
            # Even where all distances are the same, a row needs some centre.
            reaching = [items for items in reaching if items]
        return min((float(self.cost(items)) for items in reaching), default=None)
