"""One problem and how it is put, in plain lists, so that its `repr` reproduces it."""

from dataclasses import dataclass, field

from cross_product.objectives import KINDS

TARGETS = ("target", "target_loss", "target_mean")


@dataclass
class Term:
    """An objective, times a factor.

    Attributes:
        kind: A key of `objectives.KINDS`.
        data: A matrix, whose meaning the kind's `form` gives.
        options: Keywords of its class.
    """

    kind: str
    data: list
    options: dict = field(default_factory=dict)
    factor: float = 1


@dataclass
class Case:
    """Items are positions from 0 throughout. Only `running` knows their ids.

    Attributes:
        n: How many items there are.
        terms: What is added up.
        settings: Keywords of `maximize`.
        given: Items that are had already.
        added_scores: Those of a `Scores` that is added to the terms.
        path: A key of `paths.PATHS`.
        through: "library" or "command".
        is_named: Whether the ids are text, and not positions.
        in_columns: Whether weights, scores, costs and groups are columns of the table, where there is one.
        evaluated: The set to give to `eval`, in place of solving.
        is_curve: Whether the library first solves for the two sizes below k.
    """

    n: int
    terms: list
    settings: dict
    given: list = field(default_factory=list)
    added_scores: list | None = None
    path: str = "small"
    through: str = "library"
    is_named: bool = False
    in_columns: bool = False
    evaluated: list | None = None
    is_curve: bool = False

    @property
    def algorithm(self):
        return self.settings.get("algorithm", "auto")

    @property
    def is_bottleneck(self):
        return any(KINDS[term.kind].is_bottleneck for term in self.terms)

    def has(self, *keywords):
        """Whether the run, or any term, has one of these."""
        return any(
            name in each for name in keywords for each in [self.settings, *(t.options for t in self.terms)]
        )

    def holds(self, *kinds):
        return any(term.kind in kinds for term in self.terms)
