"""The stages of a run, listed once from its settings."""

from typing import NamedTuple

from submax.objectives.protocols import is_cheap
from submax.solve.answer import rank, value_afresh
from submax.solve.close import close
from submax.solve.known import Stage
from submax.solve.polish import begin_polish, polish, take_certificates_set
from submax.solve.prove import certify, certify_for_proof
from submax.solve.select import secure_guarantee, select, use_surrogate
from submax.solve.venue import Backend


class Plan(NamedTuple):
    search: list[Stage]  # a time limit or Ctrl-C ends these
    answer: list[Stage]  # these run in any case


def plan_for(venue: Backend) -> Plan:
    settings, algorithm, objective = venue.settings, venue.settings.algorithm, venue.task.objective
    improves = settings.polish or algorithm.closes_gap
    search: list[tuple[Stage, bool]] = [
        (use_surrogate, True),
        (select, True),
        (begin_polish, settings.polish),
        (certify, improves),
        (certify_for_proof, not improves and settings.bound and is_cheap(objective)),
        (take_certificates_set, improves),
        (secure_guarantee, algorithm.adapts and not (objective.monotone or objective.may_be_negative)),
        (polish, settings.polish),
        (close, algorithm.closes_gap),
    ]
    if venue.exhaustive:
        search = [(select, True), (venue.exhaustive, True)]
    answer: list[tuple[Stage, bool]] = [
        (rank, is_cheap(objective)),
        (value_afresh, True),
        (venue.prover, True),
    ]
    return Plan(*([stage for stage, wanted in part if wanted] for part in (search, answer)))
