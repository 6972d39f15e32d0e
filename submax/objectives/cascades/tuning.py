"""How large the samples of cascades are."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CascadeTuning:
    """Sizes are in reverse-reachable sets. Visits are of nodes, and are what drawing a sample takes."""

    accuracy: float = 0.025  # the default share of the certified ratio that sampling may cost
    timed_accuracy: float = 0.0025  # the same under a time limit, which is for spending
    errors_in_accuracy: float = 3  # a value's standard error is the accuracy over this
    pilot_sets: int = 200  # enough for their mean size; no sample is smaller
    large_set: int = 50  # in nodes. From this mean size on it pays to end sets early

    # The sample that algorithms see.
    most_first_sets: int = 1 << 15
    first_visits: float = 1e6  # so that the first greedy takes a moment
    sizes: int = 16  # that it may have, each twice the last. They share the chance of failure
    growth_visits: float = 3e7  # a few seconds; the most unless an accuracy or a time limit is given
    bias_power: float = 0.6  # of the size, by which selection bias is taken to fall. Noise alone gives 0.5
    # By default its noise is greater than what long polish, or a closer bound on it, could gain. So they get
    # the effort of this share of its entries, and of no fewer than these.
    default_effort_share: float = 1 / 250
    fewest_entries: int = 4000

    # The samples that values come from.
    fewest_fixed_sets: int = 100_000  # of one that a sum holds, as far as the visits allow
    fewest_value_sets: int = 50_000  # of one that grows
    value_visits: float = 1e7  # about a second; the most unless an accuracy is asked for
    asked_value_visits: float = 1e10
    block_sets: int = 1 << 15  # small sets are drawn and kept in blocks of at least so many
    most_kept_visits: float = 1e7  # bounds the memory of those blocks
    most_sets_at_once: int = 1 << 22  # bounds the memory of one draw

    visits_a_task: int = 20_000  # enough to outweigh handing it to a thread


TUNING = CascadeTuning()
