"""No depth of model meets a recursion limit."""

import math

from pytest import approx

from hiphops_nc import Component, Hazard, Malfunction, Model, Settings, analyse

LENGTH = 5000


def test_a_chain_of_5000_components_by_both_methods():
    stage = Component(
        inputs=["in"],
        outputs=["out"],
        malfunctions={"failed": Malfunction(rate=1e-7)},
        deviations={"O-out": "failed OR O-in"},
    )
    system = Component(
        components={f"C{number}": Component(type="Stage") for number in range(LENGTH)},
        connections=[f"C{number}.out -> C{number + 1}.in" for number in range(LENGTH - 1)],
    )
    hazards = {"No output": Hazard(logic=f"O-C{LENGTH - 1}.out")}
    model = Model(system=system, types={"Stage": stage}, hazards=hazards, mission_time=1000)

    (hazard,) = analyse(model, Settings(method="both")).hazards

    assert hazard.stopped == ()
    assert hazard.implicants.by_order == {1: LENGTH}
    assert hazard.unavailability == approx(-math.expm1(-0.5), rel=1e-10)
    assert hazard.expected_failures == approx(hazard.unavailability, rel=1e-6)
