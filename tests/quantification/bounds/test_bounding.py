"""What is claimed of a whole mission where there are no layers, or only narrow ones."""

from itertools import combinations, count

import numpy as np
import pytest

from hiphops_nc import Settings, analyse, watch
from hiphops_nc.quantification.bounds import bounding, narrowing
from hiphops_nc.quantification.bounds.conditioning import condition
from hiphops_nc.quantification.mission.quadrature import FINE, Rule
from tests.forced_bounds import no_diagram
from tests.written_models import model_of

VOTE = " OR ".join(map(" AND ".join, combinations("abcde", 3)))
OF_Q = ("initial_unavailability", "mean_unavailability", "peak_unavailability", "mean_availability")
OF_ONSETS = ("expected_failures", "mean_intensity", "pfh")


@pytest.mark.parametrize("has_layers", [True, False])
@pytest.mark.parametrize(
    ("a", "others", "rates"),
    [
        ("rate: 0.01", "rate: 0.01", OF_ONSETS),
        ("probability: 0.1", "rate: 0.001", ("expected_failures",)),
        ("probability: 0.1", "probability: 0.1", ("expected_failures",)),
        ("rate: 0.01, mttr: 10", "rate: 0.01", ()),
        ("rate: 0.05, test_interval: 99", "probability: 0.1", ()),
        ("rate: 0.001, mttr: 10, initial: 0.9", "probability: 0.1", ()),
    ],
)
def test_every_figure_is_within_its_bounds(a, others, rates, has_layers, monkeypatch):
    model = model_of(f"""
        mission_time: 100
        malfunctions: {{a: {{{a}}}, b: &b {{{others}}}, c: *b, d: *b, e: *b}}
        hazards: {{H: {{logic: {VOTE}, demand: high}}}}
    """)
    (exact,) = analyse(model).hazards
    no_diagram(monkeypatch, 3 if has_layers else None)
    if not has_layers:
        monkeypatch.setattr(bounding.Bounding, "layers", lambda *_: None)
    (found,) = analyse(model).hazards
    assert all(map(found.range_of, OF_Q * bool(rates) + rates))
    for measure in (*OF_Q, *OF_ONSETS, "conditional_intensity"):
        if bounds := found.range_of(measure):
            bounds = bounds.widened(1e-6)
            assert bounds.lower <= exact.value_of(measure) <= bounds.upper, measure


@pytest.mark.parametrize("ending", [(), (2,)], ids=["no run ends", "just the second try does"])
def test_there_are_bounds_although_runs_of_conditioning_do_not_end(ending, monkeypatch):
    no_diagram(monkeypatch, 2 if ending else None)
    monkeypatch.setattr(narrowing, "widest", lambda *_: 1000)
    runs = count(1)

    def mostly_endless(schedule, weights, width, budget, **options):
        if next(runs) in ending:
            return condition(schedule, weights, width, budget, **options)
        while True:
            budget.spend(10_000)

    monkeypatch.setattr(narrowing, "condition", mostly_endless)
    events = ", ".join(f"{name}: {{probability: 0.5}}" for name in "abcde")
    model = model_of(f"{{malfunctions: {{{events}}}, hazards: {{H: {VOTE}}}}}")
    (found,) = analyse(model, Settings(only=("probability",))).hazards
    bounds = found.range_of("unavailability")
    assert bounds.lower <= 0.5 <= bounds.upper < bounds.lower + 1


COARSE = Rule(4, 1, 1e-3, 1e-3, slack=10)


@pytest.mark.parametrize(
    ("measure", "rule", "ends", "error"),
    [
        ("unavailability", COARSE, (0.25, 0.5), 1e-10),
        ("unavailability", COARSE, (0.5, 0.5), 0),
        ("mean_unavailability", FINE, (0.5, 0.5), 0),
        ("mean_unavailability", FINE, (0.25, 0.5), 2e-6),
        ("mean_unavailability", COARSE, (0.5, 0.5), 1e-3),
        ("mean_availability", COARSE, (0.25, 0.5), 1e-3),
        *(
            (measure, COARSE, (0.25, 0.5), 1e-2)
            for measure in ("expected_failures", "mean_intensity", "per_flight_hour", "pfh", "pmhf")
        ),
    ],
)
def test_bounds_allow_for_the_error_of_their_rule(measure, rule, ends, error):
    (lower,), (upper,) = bounding._widened({measure: np.array(ends)[:, None]}, rule)[measure]
    assert [1 - lower / ends[0], upper / ends[1] - 1] == pytest.approx([error] * 2, rel=1e-3, abs=0)


def test_an_availability_near_zero_allows_for_the_rounding_of_q():
    (found,) = bounding._widened({"mean_availability": np.array([[0], [1e-20]])}, FINE).values()
    assert found[1, 0] > 1e-16


def test_watch_bounds_a_change_on_layers_that_it_made_ahead(tmp_path, monkeypatch):
    def text(rate):
        others = ", ".join(f"{name}: {{rate: 0.002}}" for name in "bcde")
        events = f"{{a: {{rate: {rate}}}, {others}}}"
        return f"{{mission_time: 100, malfunctions: {events}, hazards: {{H: {VOTE}}}}}"

    no_diagram(monkeypatch, 1)
    monkeypatch.setattr(narrowing, "widest", lambda *_: 100)
    monkeypatch.setattr(narrowing, "GROWTH", 100)
    monkeypatch.setattr(narrowing.Narrowing, "close_in", lambda *_: None)
    monkeypatch.setattr(narrowing, "_wants_more", lambda *_: False)
    (path := tmp_path / "model.yaml").write_text(text(0.002))
    updates = watch(path, settings=Settings(precision=1e-3))
    assert next(updates).analysis.hazards[0].bounds.gap > 0.01
    monkeypatch.setattr(narrowing, "condition", None)
    path.write_text(text(0.002001))
    (found,) = next(updates).difference.hazards
    # A vote of three rises with each rate, here by far less than the narrow layers leave open.
    assert found.worse
    assert not found.unjudged
