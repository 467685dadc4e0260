"""Which missed targets rule a design out."""

import pytest

from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.studies.analyse.results import HazardResult, Verdict
from hiphops_nc.studies.analyse.verdicts.conditions import NOT_KNOWN_TO_MATTER
from hiphops_nc.studies.explore.findings import finding_of, is_ruled_out


@pytest.mark.parametrize(
    ("bounds", "is_out"), [({"expected_failures": Bounds(0, 1e-3)}, False), ({}, True)]
)
def test_closer_bounds_might_show_that_a_rate_matters(bounds, is_out):
    result = HazardResult(
        name="H",
        measure_bounds=bounds,
        not_judged={"expected_failures": NOT_KNOWN_TO_MATTER},
        targets=(Verdict("expected_failures", 0.1, None, False, NOT_KNOWN_TO_MATTER),),
    )
    assert is_ruled_out({"H": finding_of(result, [], "unavailability")}) == is_out
