"""How much each event matters to a hazard at the mission's end.

Failure and repair criticality follow Andrews and Beeson (2003).
"""

from collections.abc import Sequence

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.model.laws import Law
from hiphops_nc.quantification.events.laws import evaluate, known_over_time, working_probability
from hiphops_nc.quantification.figures import finite_or_none
from hiphops_nc.quantification.forms import Rankable
from hiphops_nc.quantification.measures import Importance
from hiphops_nc.walks import in_batches

# A difference smaller than this share of its terms is computed again without subtraction.
_CANCELLATION = 1e-5
_CELLS_AT_ONCE = 4_000_000


def importance(
    form: Rankable,
    laws: Sequence[Law],
    mission_time: float,
    budget: Budget,
    groups: Sequence[list[int]] = (),
) -> dict[str, Importance]:
    """The measures of each event. `laws` are in the order of `form.events`.

    All follow from Q, G^F and G^R, which take two passes. Q given an event's state is Q + gained −
    lost, and takes a pass of its own only where that difference would lose five digits. `groups`
    are the rows of modes that exclude one another.
    """
    if not form.events:
        return {}
    q, p, w, v = (values[:, 0] for values in evaluate(laws, [mission_time]))
    total = form.presence(q[:, None], p[:, None], budget)[0].item()
    failure, repair = (values[:, 0] for values in form.criticality(q[:, None], p[:, None], budget))
    marginal = failure - repair
    gained, lost, working = p * failure, p * repair, p.copy()
    for rows in groups:
        # The part also leaves whichever other mode it was in.
        rivals = 1 - np.eye(len(rows))
        gained[rows] += rivals @ (q * repair)[rows]
        lost[rows] += rivals @ (q * failure)[rows]
        working[rows] = working_probability(q[rows], p[rows])
    if_failed = _conditioned(form, q, p, total, gained, lost, budget, failed=True, groups=groups)
    if_working = _conditioned(form, q, p, total, q * repair, q * failure, budget, failed=False)
    with np.errstate(all="ignore"):
        # An event that is never critical adds nothing, even at an infinite intensity.
        intensity = np.where(failure > 0, failure * w, 0.0) + repair * v
        if not known_over_time(*laws):
            intensity[:] = np.nan
        measures = {
            "birnbaum_failure": failure,
            "birnbaum_repair": repair,
            "birnbaum": failure + repair,
            "marginal": marginal,
            "criticality": (q * failure + working * repair) / total,
            "fussell_vesely": q * marginal / total,
            "risk_achievement_worth": if_failed / total,
            "risk_reduction_worth": total / if_working,
            "intensity_share": intensity / np.sort(intensity).sum(),  # whatever the names' order
        }
    table = zip(*map(finite_or_none, measures.values()), strict=True)
    return {
        event: Importance(**dict(zip(measures, row, strict=True)))
        for event, row in zip(form.events, table, strict=True)
    }


def _conditioned(
    form: Rankable,
    q: Floats,
    p: Floats,
    total: float,
    gained: Floats,
    lost: Floats,
    budget: Budget,
    *,
    failed: bool,
    groups: Sequence[list[int]] = (),
) -> Floats:
    """For each event, the hazard's probability given that the event has failed, or works."""
    result = total + gained - lost
    imprecise = np.flatnonzero(result < _CANCELLATION * lost)
    width = max(1, _CELLS_AT_ONCE // len(q))
    for events in in_batches(imprecise, width):
        forced_q, forced_p = (np.repeat(x[:, None], len(events), axis=1) for x in (q, p))
        cells = events, np.arange(len(events))
        for rows in groups:
            rivals = np.ix_(np.array(rows), np.flatnonzero(np.isin(events, rows)))
            forced_q[rivals], forced_p[rivals] = 0, 1
        forced_q[cells], forced_p[cells] = failed, not failed
        result[events] = form.presence(forced_q, forced_p, budget)[0]
    return result
