"""How a hazard's budget is divided among the parts of its analysis.

The parts run one after another, and each may take a share of what is left. Most need far less, and
leave the rest to those that follow. So a share decides only how long a part that will not finish
may hold the others up. It is the larger, the more the part is wanted and the less comes after it.
"""

import math
from typing import NamedTuple


class Share(NamedTuple):
    """With no time limit, work that may never finish also ends at its share of the patience."""

    of_the_rest: float
    of_the_patience: float = math.inf


# The numbers. Every verdict on a figure rests on them, so they get most.
FIGURES = Share(0.75)
IMPORTANCE = Share(0.6)

# The logic, from a diagram. Coherence comes before all that is listed, so it gets little.
COHERENCE = Share(0.3)
CUT_SETS = Share(0.5, 0.4)
# The search by order stands in for cut sets that have had their share already.
SEARCH_IN_PLACE = Share(0.4, 0.2)
# Prime implicants can be endless where cut sets are few, so they get less of the patience.
IMPLICANTS = Share(0.8, 0.3)
# The user who names the slower method has asked for its time.
CONSENSUS = Share(IMPLICANTS.of_the_rest)
# The causes are counted by then, and these two only list them.
RANKING_CAUSES = Share(0.3)
MASKS = Share(0.2)
FMEA = Share(0.7, 0.3)
COHERENT_APPROXIMATION = Share(0.5, 0.15)
SINGLE_POINTS = Share(0.5)

# The logic, with no diagram. The search comes before the bounds, which need most of the time.
SEARCH_BESIDE_THE_NUMBERS = Share(0.17, 0.17)
SEARCH_ALONE = Share(0.7, 0.7)

# What phases, standby, reliability and the standards add at the end.
FIRST_FAILURES = Share(0.7)
WEAKEST_PARTS = Share(0.5)
CHANCES_OF_CAUSES = Share(0.3)
RELIABILITY = Share(0.8, 0.3)
FAULT_TOLERANCE = Share(0.5)
# Work ahead for `watch`, which no part of this result needs.
LATER_CHANGES = Share(0.3, 0.4)
# For a part that a verdict or a row needs, and that nothing can stand in for.
THE_REST = Share(1)
