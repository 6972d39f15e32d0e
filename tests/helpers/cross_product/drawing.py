"""A case from a seed."""

from pathlib import Path

import numpy as np

from cross_product.case import TARGETS, Case, Term
from cross_product.dice import Dice
from cross_product.inputs import FORMS
from cross_product.objectives import KINDS
from submax.algorithms.registry import ALGORITHMS

TAKE_EVERY_CONSTRAINT = ["auto", "auto", "auto", "auto", "exact", "exact", "lazy-greedy", "greedy"]
OWN_ALGORITHM = f"{Path(__file__).parents[3]}/sample_data/algorithm.py:SAMPLED_GREEDY"
# The kinds that take each path as their own, and so are drawn more often for it.
AT_HOME = {
    "small": list(KINDS),
    "capped": ["medoids", "medoids", "depots", "distances", "depots by road"],
    "large": ["medoids", "medoids", "depots", "distances", "depots by road", "centres by road"],
    "probed": ["medoids", "medoids", "depots"],
    "screened": ["medoids", "medoids", "depots"],
    "sharded": ["medoids", "medoids", "depots", "feature-based", "cover of sets"],
}
ADDABLE = [name for name, kind in KINDS.items() if not kind.is_bottleneck]
# On the command line any objective may be given these, and must refuse those that it does not take.
STRAY_FLAGS = ["weights", "candidates", "given_rows", "query"]
OF_EVAL = {"k", "costs", "budget", "groups", "per_group", "quotas", *TARGETS}


def term(dice, name, n, plainness):
    """With a `plainness` below 1, the options that may be left out are that much rarer."""
    kind, options = KINDS[name], {}
    data = kind.data(dice, n)
    for keyword, (chance, draw) in kind.options.items():
        if chance == 1 or dice.chance(chance * plainness):
            options[keyword] = draw(dice, data)
            if keyword == "candidates":
                data, options[keyword] = np.array(options[keyword]), data.tolist()
    if (name == "log-det" or options.get("metric") == "rbf") and not np.ptp(data, axis=0).any():
        options["gamma"] = 1  # since the default is 1 over the variance
    if not kind.is_bottleneck and "query" not in options and dice.chance(0.2 * plainness):
        options["scores"] = dice.scores(n)
    if options.keys() & {"scores", "query"} and dice.chance(0.4):
        options["score_weight"] = dice.pick(0, 0.5, 3, -1)
    return Term(name, data.tolist(), options)


def budget(dice, case):
    costs = dice.amounts(case.n)
    # The cost of some set is where rounding would show.
    spent = costs[dice.some(range(case.n), 4)].sum()
    return {"costs": costs.tolist(), "budget": round(float(spent) * dice.pick(1, 1, 1, 1.3, 0.4), 3)}


def quotas(dice, case):
    """A group is often left empty by given and excluded items, and now and then has no item at all."""
    groups = [dice.pick(*"aabbc") for _ in range(case.n)]
    named = sorted(set(groups)) + ["d"] * dice.chance(0.03)
    ranges = {name: dice.pick((0, 0), (0, 1), (0, 2), (1, 1), (1, 3)) for name in named if dice.chance(0.7)}
    if ranges and dice.chance(0.5):
        return {"groups": groups, "quotas": ranges}
    return {"groups": groups, "per_group": dice.pick(1, 1, 2, (1, 1), (1, 2), "proportional")}


def target(dice, case):
    goal = {"target": dice.pick("100%", "95%", "80%", "50%", "1%", 1e-9, 1, 3, 10)}
    if dice.chance(0.6 if case.holds("medoids", "depots", "distances", "centres") else 0.03):
        goal = {dice.pick("target_loss", "target_mean"): dice.pick(0, 0.0314, 0.314, 1.0314, 3.14, 31.4, 1e9)}
    return goal | ({"costs": dice.amounts(case.n).tolist()} if dice.chance(0.3) else {})


def size(dice, case):
    is_needed = not case.has("budget", "groups", *TARGETS)
    if is_needed or dice.chance(0.9 if case.settings.get("per_group") == "proportional" else 0.4):
        return {"k": dice.pick(1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 0, 9)}
    return {}


def listed(keyword):
    def draw(dice, case):
        taken = {*case.given, *case.settings.get("include", ())} if dice.chance(0.9) else set()
        return {keyword: dice.some(sorted(set(range(case.n)) - taken), 2)}

    return draw


def algorithm(dice, case):
    is_plain = not case.has("budget", "groups", *TARGETS)
    if case.is_bottleneck and dice.chance(0.9):
        return {"algorithm": dice.pick("auto", "auto", "exact", "farthest-first")}
    if case.holds("sensors") and dice.chance(0.9):
        return {"algorithm": dice.pick(*TAKE_EVERY_CONSTRAINT, "random")}
    # No bound is printed below the set's own value, so only a poor set shows one that is too low.
    if is_plain and dice.chance(0.2):
        return {"algorithm": "random"}
    if dice.chance(0.08 if is_plain else 0.01):
        return {"algorithm": OWN_ALGORITHM}
    is_free = dice.chance(0.35 if is_plain else 0.08)
    return {"algorithm": dice.pick(*(ALGORITHMS if is_free else TAKE_EVERY_CONSTRAINT))}


def fill(dice, case):
    return {"fill": True} if dice.chance(0.1) or not case.has("budget", "groups", *TARGETS) else {}


# How often each is drawn, and a function of the dice and the case so far that gives keywords of `maximize`.
SETTINGS = [
    (0.15, target),
    (0.25, budget),
    (0.25, quotas),
    (1, size),
    (0.2, listed("include")),
    (0.25, listed("exclude")),
    (1, algorithm),
    (0.15, fill),
    (0.15, lambda dice, case: {"polish": dice.chance(0.7)}),
    (0.05, lambda dice, case: {"bound": False}),
    (0.5, lambda dice, case: {"seed": dice.between(1, 99)}),
    (0.1, lambda dice, case: {"lazy": False}),
    (0.15, lambda dice, case: {"trace": True}),
]


def draw_terms(dice, case):
    names = [dice.pick(*(AT_HOME[case.path] if dice.chance(0.85) else KINDS))]
    is_compound = case.through == "library" and dice.chance(0.15 if case.path == "sharded" else 0.5)
    is_compound &= not KINDS[names[0]].is_bottleneck or dice.chance(0.05)
    if is_compound:
        alike = [name for name, kind in KINDS.items() if kind.name == KINDS[names[0]].name]
        names += [dice.pick(*dice.pick(alike, ADDABLE)) for _ in range(dice.pick(0, 1, 1, 2))]
    case.terms = [term(dice, name, case.n, 0.6 if case.path == "sharded" else 1) for name in names]
    if is_compound:
        for each in case.terms:
            each.factor = dice.pick(1, 1, 1, 2, 2, 0.5, 0.01, 0)
        case.added_scores = dice.scores(case.n) if dice.chance(0.3) else None
    stray = dice.pick(*STRAY_FLAGS)
    is_taken = stray in KINDS[names[0]].options or "by road" in names[0]
    is_stray = not is_taken and not case.has("scores")
    if case.through == "command" and is_stray and dice.chance(0.03):
        case.terms[0].options[stray] = [1.0] * case.n if stray == "weights" else [[1.0, 2.0]] * case.n


def drawn_case(seed, n=None):
    dice = Dice(seed)
    case = Case(n or dice.pick(1, 2, 3, 4, 5, 5, 6, 6, 6, 7, 7, 7, 8, 8, 8), [], {})
    case.path = dice.pick(
        *["small"] * 7, "capped", "large", "large", "probed", "screened", "sharded", "sharded"
    )
    case.through = dice.pick("library", "library", "command")
    draw_terms(dice, case)
    case.is_named = all(FORMS[KINDS[each.kind].form].takes_names for each in case.terms) and dice.chance(0.5)
    case.in_columns = case.is_named and dice.chance(0.6)
    case.given = dice.some(range(case.n), 2) if dice.chance(0.25) else []
    for chance, draw in SETTINGS:
        if dice.chance(chance):
            case.settings |= draw(dice, case)
    if case.through == "command" and dice.chance(0.15):
        case.evaluated = dice.some(sorted(set(range(case.n)) - set(case.given)), 4)
        case.settings = {name: each for name, each in case.settings.items() if name in OF_EVAL}
    case.is_curve = case.through == "library" and case.has("k") and dice.chance(0.2)
    return case
