"""What must hold of an answer. Each claim takes the `Truth`, the JSON and the chosen set, and asserts."""

from itertools import accumulate

from pytest import approx  # noqa: PT013

from cross_product.case import TARGETS

CLAIMS = {}


def claim(*keys):
    """It applies where the JSON has a value for each of these keys."""

    def register(check):
        CLAIMS[check.__name__] = keys, check
        return check

    return register


def is_for_target(truth):
    return truth.case.has(*TARGETS)


@claim("selected")
def allowed_set(truth, found, chosen):
    assert len(chosen) == len(found["selected"]), "an item is chosen twice"
    assert truth.allows(chosen), "the set is not allowed"


@claim("selected")
def fill(truth, found, chosen):
    if truth.settings.get("fill"):
        assert len(chosen) == min(truth.settings["k"], len(truth.choosable))


@claim()
def value(truth, found, chosen):
    assert found["value"] == approx(truth.values[chosen], abs=truth.tolerance)


@claim("gains")
def gains(truth, found, chosen):
    order = found["positions"]
    expected = [truth.values[frozenset(order[:size])] for size in range(len(order) + 1)]
    so_far = list(accumulate(found["gains"], initial=found["empty_value"]))
    assert so_far == approx(expected, abs=truth.tolerance)
    assert so_far[-1] == approx(found["value"], abs=truth.tolerance - truth.error)


@claim()
def loss(truth, found, chosen):
    assert found["loss"] == (approx(truth.loss(chosen), abs=truth.tolerance) if truth.has_loss else None)
    assert (found["judged_by"] == "loss") == (truth.has_loss and not truth.score_parts)


@claim("upper_bound")
def upper_bound(truth, found, chosen):
    assert found["upper_bound"] >= truth.best_rival(chosen) - truth.tolerance


@claim("loss_bound")
def loss_bound(truth, found, chosen):
    assert 0 <= found["loss_bound"] <= min(map(truth.loss, truth.allowed)) + truth.tolerance


@claim("gap")
def gap_within_0_and_1(truth, found, chosen):
    assert 0 <= found["gap"] <= 1


@claim("certified_ratio")
def certified_ratio(truth, found, chosen):
    assert 0 <= found["certified_ratio"] <= 1
    assert found["certified_ratio"] * found["upper_bound"] == approx(found["value"], abs=truth.tolerance)
    if found["gap"] is None:
        assert truth.score_parts
        assert found["upper_bound"] - found["value"] >= found["loss"] - truth.tolerance
    else:
        assert found["gap"] >= 1 - found["certified_ratio"]


@claim("stop_reason")
def optimal(truth, found, chosen):
    if found["stop_reason"] != "optimal":
        return
    if is_for_target(truth):
        assert truth.least_cost is None or truth.cost(chosen) <= truth.least_cost + 1e-9
        return
    assert truth.values[chosen] >= truth.best_rival(chosen, truth.settings.get("fill")) - truth.slack


@claim("stop_reason")
def exact_is_optimal(truth, found, chosen):
    sees_all = not (truth.case.has("sample", "neighbors") or truth.error)
    if truth.case.algorithm == "exact" and sees_all:
        optimal(truth, found | {"stop_reason": "optimal"}, chosen)


@claim("guarantee")
def guarantee(truth, found, chosen):
    if found["guarantee"]["kind"] == "always":
        assert truth.values[chosen] >= found["guarantee"]["ratio"] * truth.best_rival(chosen) - truth.slack


@claim("unpolished_value")
def polish_loses_nothing(truth, found, chosen):
    if not (is_for_target(truth) or truth.settings.get("fill")):
        assert found["value"] >= found["unpolished_value"] - truth.slack


@claim("unpolished_value")
def no_improving_swap(truth, found, chosen):
    # On a large table only the promising rows are tried, as the docs say.
    is_large = truth.case.path not in ("small", "capped") and "then swaps" in (found["method"] or "")
    is_large |= truth.case.path in ("large", "probed", "screened") and truth.case.holds(
        "medoids", "medoids of bits", "depots"
    )
    if is_for_target(truth) or truth.case.has("sample", "neighbors") or is_large or truth.case.is_bottleneck:
        return
    swaps = [items for items in truth.allowed if len(items) == len(chosen) and len(items - chosen) == 1]
    better = [sorted(items) for items in swaps if truth.values[items] > truth.values[chosen] + truth.slack]
    assert not better


@claim()
def cost(truth, found, chosen):
    assert found["cost"] == (approx(float(truth.cost(chosen))) if "costs" in truth.settings else None)


@claim()
def group_counts(truth, found, chosen):
    if "groups" not in truth.settings:
        assert found["group_counts"] is None
        return
    assert {name: count for name, count in found["group_counts"].items() if count} == truth.counts(chosen)


@claim()
def target(truth, found, chosen):
    if not is_for_target(truth):
        return
    assert found["target_value"] == approx(truth.target, abs=truth.tolerance)
    assert found["reaches_target"] or "selected" not in found, "a run that was not stopped must reach it"
    beyond = truth.values[chosen] - truth.target
    if not (chosen or found["reaches_target"] or "target" in truth.settings):
        return  # a loss needs an item
    assert (beyond if found["reaches_target"] else -beyond) >= -truth.tolerance - truth.error


@claim("cost_bound")
def cost_bound(truth, found, chosen):
    assert truth.least_cost is None or found["cost_bound"] <= truth.least_cost + 1e-9


@claim("allowed")
def verdict_of_eval(truth, found, chosen):
    is_allowed = truth.allows(chosen)
    if truth.formulas[0].keeps_size and truth.case.has("k", "groups", "budget"):
        is_allowed = is_allowed and len(chosen) == max(map(len, truth.allowed))
    assert found["allowed"] == is_allowed == (not found["why_not"])


@claim("trace")
def trace(truth, found, chosen):
    values = [each["value"] for each in found["trace"]]
    assert values == sorted(set(values))
    assert values[-1] == found["value"]
