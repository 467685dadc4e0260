"""Distributions with one mean are not one distribution."""

import math
import pickle

import pytest
from pytest import approx

from hiphops_nc import ModelError, Settings, analyse
from tests.written_models import model_of, system_of

PARAMETERS = """
parameters:
  steady: {lognormal: {mean: 1e-5, error_factor: 1.2}}
  rough: &rough {lognormal: {mean: 1e-5, error_factor: 10}}
  alias: *rough
  plain: 1e-5
"""
SIGMA = math.log(10) / 1.6448536
ROUGH_P95 = 1e-5 * 10 * math.exp(-(SIGMA**2) / 2)


def spread(text, samples=4000):
    [hazard] = analyse(model_of(PARAMETERS + text), Settings(samples=samples, seed=1)).hazards
    return hazard.uncertainty.unavailability


@pytest.mark.parametrize("first", ["steady", "plain"])
def test_in_phases(first):
    found = spread(f"""
phases: {{climb: {{duration: 1e-3}}, cruise: {{duration: 100, set: {{{first}: alias}}}}}}
malfunctions: {{a: {{rate: {first}}}}}
hazards: {{H: a}}""")
    assert found.p95 == approx(100 * ROUGH_P95, rel=0.12)


@pytest.mark.parametrize("rival", ["steady", "plain"])
@pytest.mark.parametrize(("mode", "other"), ["ab", "ba"])
def test_in_modes(rival, mode, other):
    found = spread(f"""
mission_time: 100
malfunctions: {{{mode}: {{rate: rough, share: 0.5}}, {other}: {{rate: {rival}, share: 0.5}}}}
exclusive: [a, b]
hazards: {{H: {mode}}}""")
    assert found.p95 == approx(50 * ROUGH_P95, rel=0.12)


def test_a_draw_stays_one_in_a_phase_that_replaces_its_first_name():
    events = "malfunctions: {a: {rate: alias}, b: {rate: rough}}\nhazards: {H: a}\n"
    phases = "phases: {x: {duration: 50}, y: {duration: 50, set: {rough: plain}}}"
    assert spread(events + phases) == spread(events + "mission_time: 100")


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        *(
            (
                f"malfunctions: {{a: {{rate: {first}}}, b: {{rate: rough}}}}\n"
                "common_causes: {g: {members: [a, b], beta: 0.1}}",
                "`like`",
            )
            for first in ("steady", "plain")
        ),
        (
            "malfunctions: {a: {probability: steady}}\n"
            "phases: {x: {duration: 1}, y: {duration: 1, set: {steady: rough}}}",
            "DURING",
        ),
        (
            "malfunctions:\n  a: {weibull: {shape: 2, scale: 1 / steady}, share: 0.5}\n"
            "  b: {weibull: {shape: 2, scale: 1 / rough}, share: 0.5}\nexclusive: [a, b]",
            "the same Weibull law",
        ),
    ],
)
def test_data_that_must_be_equal_are_refused_once_samples_part_them(text, hint):
    text += "\nhazards: {H: a}"
    assert analyse(model_of(PARAMETERS + text)).hazards[0].unavailability > 0
    with pytest.raises(ModelError) as refused:
        spread(text, 10)
    assert hint in refused.value.errors[0].hint


def test_members_may_write_one_draw_in_different_ways():
    group = "common_causes: {g: {members: [a, b], beta: 0.1}}\nhazards: {H: a AND b}\n"
    same = spread(group + "malfunctions: {a: {rate: rough}, b: {rate: rough}}")
    other = spread(group + "malfunctions: {a: {rate: alias}, b: {mttf: 1 / rough}}")
    assert other.p95 == approx(same.p95)


def test_laws_are_equal_if_they_are_in_every_sample():
    rates = ["2 * rough", "alias * 2 * 1", "2 * steady", "2 * plain"]
    events = ", ".join(f"e{n}: {{rate: {rate}}}" for n, rate in enumerate(rates))
    laws = [
        event.law for event in system_of(f"{PARAMETERS}malfunctions: {{{events}}}").events.values()
    ]
    assert laws[0] == laws[1] == pickle.loads(pickle.dumps(laws[0]))
    assert len(set(laws)) == 3
