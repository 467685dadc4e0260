"""The probability that a hazard ever occurs, and the mean time until it first does.

Both come from one chain over all its events, which ends when the hazard is first present.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import TINY, Floats
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.errors import LimitError
from hiphops_nc.model.laws import Law
from hiphops_nc.quantification.dynamic.exploration import Chain, Explorer
from hiphops_nc.quantification.dynamic.groups import whole_group
from hiphops_nc.quantification.dynamic.hazard import NEGLIGIBLE, sizes_for
from hiphops_nc.quantification.dynamic.readings import Reading
from hiphops_nc.quantification.dynamic.transient.course import MOST_DENSE, Course
from hiphops_nc.quantification.dynamic.transient.paced import Paced
from hiphops_nc.quantification.dynamic.ways import Tests, rates_of, tests_of, ways_of
from hiphops_nc.quantification.events.chains import ROUNDING
from hiphops_nc.quantification.events.laws import Means
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.quantification.memories import add_with_memory, tied_laws
from hiphops_nc.quantification.mission.timeline import schedules_in
from hiphops_nc.synthesis.dynamics import dynamics_of, has_negation, reach_of
from hiphops_nc.synthesis.network import FaultTree

# Far more than rounding leaves in a chain's figures, as a share of them.
_ERROR = 1e-10
# The most tests in a cycle, and the largest denominator in the ratio of two intervals.
_LONGEST_CYCLE, _LARGEST_DENOMINATOR = 100_000, 1000
# Intervals must fit well within rounding, and the tests at a cycle's end must be clearly in it.
_MISFIT, _PAST_THE_END = ROUNDING / 10, 1 + 4 * ROUNDING
# The steps of taking one state out of a dense matrix: in all, and for each cell.
_STEPS_OF_A_STATE, _STEPS_OF_A_CELL = 30, 2e-3


def reliabilities(tree: FaultTree, time: float, budget: Budget) -> Iterator[dict[str, Bounds]]:
    """Ever closer bounds on both figures. Every event has a law that a chain can take."""
    circuit, whole = Circuit(), reach_of(tree.network, [tree.top])
    top = add_with_memory(circuit, tree, whole, {})
    group, data = whole_group(circuit, top), tied_laws(tree.network, whole)
    if not group.ties.parts:
        yield {"mission_failure": Bounds(top, top)}
        yield {"mean_time_to_failure": Bounds(*[0 if top else math.inf] * 2)}
        return
    ways, laws = ways_of(group, {name: law for name, law in data.items() if law})
    start, end = _cycle(laws)
    cycle = tests_of(laws, max(time, end * _PAST_THE_END))
    tests = tests_of(laws, time)._replace(kinds=cycle.kinds)
    # With nothing failed, such a hazard is as far off as it can be.
    is_renewed = not (dynamics_of(tree) or has_negation(tree) or tree.exclusive or cycle.kinds)
    is_renewed &= not any(way.can_start_failed or way.part != at for at, way in enumerate(ways))
    explorer = Explorer(group, ways, laws, cycle.kinds, time, budget)
    for size in sizes_for([group]):
        chain = explorer.chain(size, budget)
        reading = Reading(chain, tests, time, budget)
        sums = reading.sums(laws, Means(), np.array([time]), np.zeros(1))
        reached, lost = float(sums[:-1][chain.patterns[:, 0]].sum()), float(sums[-1].sum())
        yield {"mission_failure": _bounds(min(reached, 1), min(reached + lost, 1))}
        if chain.size < MOST_DENSE and (end or not cycle.kinds):
            hours, lost = _mean_time(chain, laws, cycle, (start, end), budget)
            most = hours / (1 - lost) if not lost or (is_renewed and lost < 1) else math.inf
            yield {"mean_time_to_failure": _bounds(hours, most)}
        elif chain.is_whole and not cycle.kinds:
            hours = _mean_time_of_many(chain, laws, budget)
            yield {"mean_time_to_failure": Bounds(hours, hours)}
        if chain.is_whole:
            break
    raise LimitError("its chain is too large, or its tests come round too seldom")


def _bounds(lower: float, upper: float) -> Bounds:
    if upper <= lower * (1 + NEGLIGIBLE):
        return Bounds(lower, lower)
    return Bounds(lower, upper).widened(_ERROR)


def _cycle(laws: Sequence[Law]) -> tuple[float, float]:
    """The start and the end of a time whose tests come round for ever, or else 0 twice."""
    schedules = schedules_in(laws)
    shortest, multiple = min((step for _, step in schedules), default=0.0), 1
    for _, step in schedules:
        ratio = Fraction(step / shortest).limit_denominator(_LARGEST_DENOMINATOR)
        if not math.isclose(ratio, step / shortest, rel_tol=_MISFIT):
            return 0.0, 0.0
        multiple = math.lcm(multiple, ratio.numerator)
    start = max((first for first, _ in schedules), default=0.0)
    end = start + multiple * shortest
    return (start, end) if sum(end / step for _, step in schedules) < _LONGEST_CYCLE else (0.0, 0.0)


def _mean_time(
    chain: Chain, laws: Sequence[Law], tests: Tests, cycle: tuple[float, float], budget: Budget
) -> tuple[float, float]:
    """The mean time until the hazard or an unexplored state, and the probability of the latter."""
    rates, failed = rates_of(laws, Means())
    is_going = np.append(~chain.patterns[chain.pattern_of, 0], False)
    first, before = chain.at_first(failed)[0], 0.0
    if tests.kinds:
        course = Course(Paced(chain, rates, failed, tests, cycle[1], budget))
        split, last = course.spans_at(np.array(cycle), np.ones(2)).tolist()
        moves, hours = course.squaring.through(range(1, split + 1), is_going)
        first, before = first @ moves, float(first @ hours)
        moves, hours = course.squaring.through(range(split + 1, last + 1), is_going)
    else:
        moves, hours = np.zeros((chain.size + 1, chain.size + 1)), is_going * 1.0
        np.add.at(moves, (chain.moves[0], chain.moves[1]), rates[chain.moves[2], 0])
    going = np.flatnonzero(is_going)
    ends = np.array([moves[:, :-1] @ ~is_going[:-1], moves[:, -1], hours]).T
    table = np.vstack(
        [np.hstack([moves[:, going], ends])[going], [*first[going], 0, first[-1], before]]
    )
    return _eliminated(table, budget)


def _eliminated(table: Floats, budget: Budget) -> tuple[float, float]:
    """Take out one state after another, with no subtraction (Grassmann, Taksar and Heyman, 1985).

    A row has a state's moves to each state, to the hazard and to the unexplored, and then its time.
    The last row is the start's.

    Two units in turn, each of which fails at 0.01 an hour, last for 200 hours:

    >>> table = [[0, 0.01, 0, 0, 1], [0, 0, 0.01, 0, 1], [1, 0, 0, 0, 0]]
    >>> _eliminated(np.array(table), Budget())
    (200.0, 0.0)
    """
    for state in range(len(table) - 1):
        row = table[state, state + 1 :]
        users = state + 1 + np.flatnonzero(table[state + 1 :, state])
        budget.spend(_STEPS_OF_A_STATE + _STEPS_OF_A_CELL * len(users) * len(row))
        if leaving := row[:-1].sum():
            with np.errstate(over="ignore"):
                table[users, state + 1 :] += np.outer(table[users, state], row / leaving)
        else:  # it is never left, so whatever leads to it takes for ever
            table[users, -1] = math.inf
    return float(table[-1, -1]), float(table[-1, -2])


def _mean_time_of_many(chain: Chain, laws: Sequence[Law], budget: Budget) -> float:
    """For a whole chain with no tests, by adding up the time of one move after another."""
    from scipy.sparse import csr_array

    rates, failed = rates_of(laws, Means())
    (source, target), rate = chain.moves[:2], rates[chain.moves[2], 0]
    leaving, is_going = np.bincount(source, rate, chain.size), ~chain.patterns[chain.pattern_of, 0]
    shares = rate / np.maximum(leaving[source], TINY)
    step = csr_array((shares, (target, source)), (chain.size, chain.size))
    state, hours = chain.at_first(failed)[0, :-1], 0.0
    stay = np.divide(1, leaving, np.zeros(chain.size), where=leaving > 0)
    while (state := state * is_going).sum() > NEGLIGIBLE**2:
        budget.spend(_STEPS_OF_A_STATE + _STEPS_OF_A_CELL * (len(rate) + 3 * chain.size))
        if state[leaving == 0].any():
            return math.inf
        state, hours = step @ state, hours + float(state @ stay)
    return hours
