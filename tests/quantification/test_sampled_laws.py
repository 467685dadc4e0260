"""Parts with modes and phases in many samples at once, against each sample by itself."""

from dataclasses import replace

import numpy as np
import pytest

from hiphops_nc.budget import Budget
from hiphops_nc.quantification.compiled import CompiledHazard
from hiphops_nc.quantification.data_sets import data_sets_of
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.figures import Question
from hiphops_nc.quantification.sampling.draws import Batch
from hiphops_nc.quantification.sampling.laws import Samples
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
    compiled = CompiledHazard(encoding.circuit, encoding.top)
    data = replace(data_sets_of(encoding, 30, 3), numbers=Samples(Batch(1, 0, 4)))
    question = Question(dict.fromkeys(["unavailability", "peak_intensity"], 0), False, 10)
    found = compiled.figures(data, question, budget).ranges
    each = [compiled.figures(data.alone(n, compiled.variables), question, budget) for n in range(4)]
    for name, values in found.items():
        wanted = [own.ranges[name][0, 0] for own in each]
        assert values[0] == pytest.approx(wanted, rel=1e-5, nan_ok=True), name
    assert np.ptp(found["unavailability"]) > 0
