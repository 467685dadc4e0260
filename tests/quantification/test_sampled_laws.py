"""Parts with modes and phases in many samples at once, against each sample by itself."""

import numpy as np
import pytest

from hiphops_nc.budget import Budget
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.mission import mission_measures
from hiphops_nc.quantification.sampling.draws import Batch
from hiphops_nc.quantification.sampling.laws import Samples
from hiphops_nc.quantification.sampling.measures import sampled_mission, sampled_unavailability
from hiphops_nc.quantification.structure import Structure
from tests.written_models import network_of

MODEL = """
parameters:
  r: {lognormal: {mean: 0.02, error_factor: 10}}
  u: {uniform: {low: 0.1, high: 0.9}}
  stress: 1
phases: {one: {duration: 12}, two: {duration: 18, set: {stress: 3}}}
malfunctions:
  stuck: {rate: r * stress, test_interval: 10, first_test: 0, %s}
  open: {rate: 0.03, mttr: u * 5, initial: u / 4}
  call: {frequency: r * stress, share: u}
  other: {rate: r, share: u}
exclusive: [stuck, open, call]
hazards: {H: stuck AND other OR call OR NOT stuck AND NOT open AND DURING(two) AND NOT other}
"""


@pytest.mark.parametrize(
    "more", ["test_duration: 2", "test_duration: 2, mttr: u", "test_duration: 12 * u - 1"]
)
def test_each_column_is_that_sample_s_own_mission(more):
    encoding, budget = Encoding(network_of(MODEL % more).tree("H")), Budget()
    structure = Structure.of_circuit(encoding.circuit, encoding.top, budget)
    laws, batch = tuple(encoding.laws[name] for name in structure.events), Batch(1, 0, 4)
    found = sampled_mission(structure, laws, batch, (30, 3), budget, with_intensity=True)
    each = [
        mission_measures(structure, Samples(batch).in_sample(laws, n), 30, budget, 3)
        for n in range(batch.size)
    ]
    for name, values in found.items():
        tolerance = 1e-3 if name.startswith("peak") else 1e-6
        assert values == pytest.approx([getattr(m, name) for m in each], rel=tolerance), name
    at_end = sampled_unavailability(structure, laws, batch, 30)
    assert at_end == pytest.approx([m.curves.unavailability[-1] for m in each], rel=1e-12)
    assert np.ptp(at_end) > 0
