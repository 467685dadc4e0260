"""What no change of a model may do to a verdict."""

import random
from copy import deepcopy

import pytest

from hiphops_nc import Settings, analyse
from tests.mixed_models import TABLE, events_of, loaded, mixed_model

seeded = pytest.mark.parametrize("seed", range(40))
FIGURES = ("sil", "pfh", "hardware_fault_tolerance", "spfm", "lfm", "pmhf", "min_order")


def hazards_of(model, folder):
    return analyse(loaded(model, folder), Settings(only=["probability"])).hazards


@seeded
def test_a_component_that_reaches_no_hazard_changes_no_verdict(seed, tmp_path):
    model, choose = mixed_model(seed), random.Random(seed)
    model.pop(TABLE, None)
    larger = deepcopy(model)
    own = {"noise": {"rate": 1e-3}, "call": {"frequency": 1e-2}}
    larger["components"]["Radio"] = {"malfunctions": own}
    larger["malfunctions"] = {"unrelated": {"rate": 1e-2}}
    for group in larger.get("common_causes", {}).values():
        own[f"twin{len(own)}"] = {**events_of(model)[group["members"][0]], "revealed": 0}
        group["members"].append(f"Radio.twin{len(own) - 1}")
    grouped = {m for group in model.get("common_causes", {}).values() for m in group["members"]}
    if alone := [
        name
        for name, data in events_of(model).items()
        if data.keys() <= {"rate", "mttr"} and ".m" in name and name not in grouped
    ]:
        name = choose.choice(alone)
        own["partner"] = events_of(model)[name]
        group = {"members": [name, "Radio.partner"], "beta": 0.2}
        # Two events that are repaired apart are not quite one event with both rates.
        if "mttr" not in own["partner"]:
            larger.setdefault("common_causes", {})["chip"] = group
    for before, after in zip(
        hazards_of(model, tmp_path), hazards_of(larger, tmp_path), strict=True
    ):
        assert [v.met for v in after.targets] == [v.met for v in before.targets]
        for figure in FIGURES:
            was, now = before.value_of(figure), after.value_of(figure)
            assert now == (was and pytest.approx(was, rel=1e-5, abs=0)), figure


@seeded
def test_more_demands_improve_no_verdict(seed, tmp_path):
    model = mixed_model(seed)
    harsher = deepcopy(model)
    for data in events_of(harsher).values():
        if data.get("failure") is False or data.keys() == {"frequency"}:
            for key in data.keys() & {"frequency", "rate", "probability"}:
                data[key] = f"({data[key]}) * {3 if key == 'probability' else 30}"
    for before, after in zip(
        hazards_of(model, tmp_path), hazards_of(harsher, tmp_path), strict=True
    ):
        if before.coherent:
            assert all(
                b.met or not a.met for b, a in zip(before.targets, after.targets, strict=True)
            )
            for figure in ("sil", "hardware_fault_tolerance", "spfm", "lfm"):
                assert (after.value_of(figure) or 0) <= (before.value_of(figure) or 0), figure
