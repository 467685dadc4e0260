"""What standby and order do to a hazard's causes: which orders give it, and how likely they are."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from typing import TypeVar

from hiphops_nc.implicants.implicant import Implicant
from hiphops_nc.quantification.waiting_states import StateProbabilities
from hiphops_nc.studies.analyse.hazard.study import HazardStudy
from hiphops_nc.studies.analyse.results import Cause, HazardResult, Implicants
from hiphops_nc.synthesis.dynamics import Dynamics, has_negated_order
from hiphops_nc.synthesis.histories import Histories, is_decided_at_first

Listed = TypeVar("Listed", Cause, Implicant)

# The orders of more failures than this are not tried.
_MOST_FAILURES = 6
_CAUSES_AT_ONCE = 200
_STEPS_FOR_PROBABILITIES = 600_000
_OF_THE_CAUSES = ("min_order", "hardware_fault_tolerance", "spfm", "lfm")
NEGATED_ORDER = "a PAND or POR is negated, so it may have causes that are not listed"


def with_orders(study: HazardStudy, result: HazardResult, dynamics: Dynamics) -> HazardResult:
    """The result with no figure that holds only if every event always has its full rate."""
    budget = study.parts.budget.share(0.3).at_most(_STEPS_FOR_PROBABILITIES)
    states = StateProbabilities(study.tree.network, study.brief.mission_time, budget)

    def family(found: Implicants) -> Implicants:
        hidden = found.hidden and _corrected(states, found.hidden)
        return replace(found, listed=_corrected(states, found.listed), hidden=hidden)

    if causes := result.causes:
        listed = _ordered(study, _corrected(states, causes.listed), dynamics)
        result = replace(result, causes=replace(causes, listed=listed))
    if result.implicants:
        result = replace(result, implicants=family(result.implicants))
    if rough := result.coherent_approximation:
        rough = replace(rough, cut_sets=family(rough.cut_sets), unavailability=None)
        result = replace(result, coherent_approximation=rough)
    if has_negated_order(study.tree):
        result = replace(
            result,
            not_judged={**result.not_judged, **dict.fromkeys(_OF_THE_CAUSES, NEGATED_ORDER)},
            single_points=None if result.is_impossible else result.single_points,
        )
    return result


def _corrected(states: StateProbabilities, listed: Sequence[Listed]) -> tuple[Listed, ...]:
    found = list(listed)
    for at in range(len(found)):
        failed: tuple[str, ...] = found[at].failed
        working: tuple[str, ...] = getattr(found[at], "working", ())
        if states.waits([*failed, *working]):
            found[at] = replace(found[at], probability=states.of(failed, working))
    return tuple(found)


def _ordered(study: HazardStudy, causes: Sequence[Cause], dynamics: Dynamics) -> tuple[Cause, ...]:
    network, found = study.tree.network, list(causes)
    constant = {name for name in dynamics.events if is_decided_at_first(network, name)}
    tied = [at for at, cause in enumerate(causes) if not dynamics.tied.isdisjoint(cause.failed)]
    for start in range(0, len(tied), _CAUSES_AT_ONCE):
        tried: dict[int, list[tuple[str, ...]]] = {}
        steps = []
        for at in tied[start : start + _CAUSES_AT_ONCE]:
            first = [name for name in causes[at].failed if name in constant]
            later = [name for name in causes[at].failed if name not in constant]
            if len(later) > _MOST_FAILURES:
                found[at] = replace(causes[at], orders=(), more_orders=True)
                continue
            tried[at] = [(*first, *order) for order in permutations(later)]
            steps += [[first, *([name] for name in order)] for order in permutations(later)]
        histories = Histories(network, steps, dynamics.nodes)
        gives = f"{histories.values[study.tree.top] & histories.possible:0{len(steps)}b}"
        digits = reversed(gives)
        for at, orders in tried.items():
            kept = tuple(order for order in orders if next(digits) == "1")
            found[at] = replace(causes[at], orders=None if len(kept) == len(orders) else kept)
    return tuple(found)
