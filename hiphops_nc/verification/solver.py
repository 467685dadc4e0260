"""PicoSAT within a budget. A literal is a variable's number, negative if it is negated.

The solver cannot be interrupted, and does not say how much work it did. So it is given a limit on
its propagations, and started again with a higher one for as long as the budget lasts.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

from hiphops_nc.budget import Budget
from hiphops_nc.errors import LimitError

_STEPS_OF_A_CALL, _STEPS_OF_A_CLAUSE = 20, 0.8
# The first try propagates for a few times as long as passing the clauses takes.
_FIRST_PROPAGATIONS, _PROPAGATIONS_OF_A_CLAUSE = 20_000, 60
_MOST_PROPAGATIONS = 2**31 - 1
# Learnt clauses make the propagations of a longer try this much slower.
_SLOWING = 1.6


def has_picosat() -> bool:
    """It comes with pyeda, which has no wheel for some platforms."""
    try:
        from pyeda.boolalg import picosat  # noqa: F401
    except ImportError:
        return False
    return True


def solve(
    variables: int, clauses: Sequence[Sequence[int]], budget: Budget, growth: int = 30
) -> Sequence[int] | None:
    """A value for each variable, above 0 for true, or None if the clauses cannot all hold.

    Each try is at most `growth` times as long as the last. Raises `LimitError` if the budget does
    not decide it, and `ImportError` with no solver.
    """
    from pyeda.boolalg import picosat

    if not all(clauses):
        return None
    limit, failed = _FIRST_PROPAGATIONS + _PROPAGATIONS_OF_A_CLAUSE * len(clauses), 0
    while True:
        started = budget.now()
        budget.spend(_STEPS_OF_A_CALL + _STEPS_OF_A_CLAUSE * len(clauses))
        try:
            found: Sequence[int] | None = picosat.satisfy_one(
                variables, clauses, default_phase=0, propagation_limit=limit
            )
        except picosat.Error:
            budget.spend(_steps_of(limit))
        else:
            # It took somewhere between the last two limits, and an answer is never thrown away.
            with suppress(LimitError):
                budget.spend(_steps_of(math.isqrt(failed * limit)))
            return found
        affordable = budget.remaining / (_SLOWING * (budget.now() - started) + 1e-3)
        failed, limit = limit, min(int(limit * min(growth, affordable)), _MOST_PROPAGATIONS)
        if limit <= failed:
            raise budget.out_of_time()


def _steps_of(propagations: int) -> float:
    """The first million are quick, since few clauses have been learnt by then."""
    return 0.05 * propagations + 0.1 * max(0, propagations - 1_000_000)
