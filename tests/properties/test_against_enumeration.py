"""Random architectures give what a plain enumeration of their states gives."""

import math
import random
from collections import Counter
from dataclasses import asdict, replace
from functools import cache

import pytest
from pytest import approx

from hiphops_nc import Settings, analyse
from tests.enumeration import (
    Architecture,
    cofactors,
    minimal_cut_sets,
    prime_implicants,
    probability,
    state_at,
)
from tests.random_models import MISSION_TIME, random_model

SEEDS = range(60)
seeded = pytest.mark.parametrize("seed", SEEDS)


@cache
def oracle(seed):
    return Architecture(random_model(seed))


@cache
def analysis(seed):
    return analyse(random_model(seed), Settings(top=None))


def primes_of(seed, hazard):
    return prime_implicants(oracle(seed).hazards[hazard], oracle(seed).events)


def only_implicants(seed, **settings):
    settings = Settings(**{"top": None, "only": ("implicants",), **settings})
    return analyse(random_model(seed), settings).hazards


def pairs(implicants):
    return sorted((implicant.failed, implicant.working) for implicant in implicants.listed)


def states(seed):
    data = oracle(seed).malfunctions
    return {event: state_at(data[event], MISSION_TIME) for event in oracle(seed).events}


def weight(seed, failed, working):
    data = states(seed)
    return math.prod([*(data[e][0] for e in failed), *(1 - data[e][0] for e in working)])


def test_the_seeds_cover_the_hard_features():
    texts = [repr(random_model(seed)) for seed in SEEDS]
    for feature in ("NOT", "XOR", "EXACTLY", "ATLEAST(3", "Inner", "a -> out"):
        assert sum(feature in text for text in texts) >= 5, feature
    loops = Counter(loop for seed in SEEDS for loop in oracle(seed).loops)
    assert min(loops["least"], loops["greatest"]) >= 5


@seeded
def test_prime_implicants(seed):
    for hazard in analysis(seed).hazards:
        primes = primes_of(seed, hazard.name)
        assert pairs(hazard.implicants) == sorted(primes)
        assert hazard.implicants.count == len(primes)
        assert hazard.implicants.by_order == Counter(len(failed) for failed, _ in primes)


@seeded
def test_prime_implicants_by_consensus(seed):
    for hazard in only_implicants(seed, method="consensus"):
        assert pairs(hazard.implicants) == sorted(primes_of(seed, hazard.name))


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_cut_sets_by_both_methods(seed):
    for hazard in only_implicants(seed, cut_sets=True, method="both"):
        expected = minimal_cut_sets(oracle(seed).hazards[hazard.name], oracle(seed).events)
        assert pairs(hazard.implicants) == sorted(expected)


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_max_order(seed):
    order = 1 + seed % 3
    for hazard in only_implicants(seed, max_order=order):
        primes = primes_of(seed, hazard.name)
        kept = sorted(prime for prime in primes if len(prime[0]) <= order)
        assert pairs(hazard.implicants) == kept
        assert not hazard.implicants.complete or len(kept) == len(primes)


@pytest.mark.parametrize("seed", SEEDS[30:])
def test_the_most_probable_are_listed_first(seed):
    for hazard in only_implicants(seed, top=3):
        primes = primes_of(seed, hazard.name)
        best = sorted((weight(seed, *prime) for prime in primes), reverse=True)[:3]
        listed = hazard.implicants.listed
        assert set(pairs(hazard.implicants)) <= primes
        assert [weight(seed, each.failed, each.working) for each in listed] == approx(best)
        assert [each.probability for each in listed] == approx(best)


@seeded
def test_unavailability_importance_and_intensity(seed):
    data = states(seed)
    qs = [q for q, _, _ in data.values()]
    for hazard in analysis(seed).hazards:
        table = oracle(seed).hazards[hazard.name]
        total = probability(table, qs)
        expected, terms = {}, {}
        for axis, (event, (q, w, v)) in enumerate(data.items()):
            one, zero = cofactors(table, axis)
            if (one == zero).all():
                continue
            failure, repair = probability(one & ~zero, qs), probability(zero & ~one, qs)
            terms[event] = failure * w + repair * v
            expected[event] = {
                "birnbaum_failure": failure,
                "birnbaum_repair": repair,
                "birnbaum": failure + repair,
                "marginal": probability(one, qs) - probability(zero, qs),
                "criticality": (q * failure + (1 - q) * repair) / total,
                "fussell_vesely": 1 - probability(zero, qs) / total,
                "risk_achievement_worth": probability(one, qs) / total,
                "risk_reduction_worth": total / probability(zero, qs) if zero.any() else None,
            }
        intensity = sum(terms.values())
        assert hazard.unavailability == approx(total, rel=1e-10, abs=0)
        assert hazard.failure_intensity == approx(intensity, rel=1e-9, abs=0)
        assert hazard.importance.keys() == expected.keys()
        for event, measures in expected.items():
            measures["intensity_share"] = terms[event] / intensity if intensity else None
            assert asdict(hazard.importance[event]) == {
                name: None if value is None else approx(value, rel=1e-8, abs=1e-14)
                for name, value in measures.items()
            }


@seeded
def test_coherence_least_order_and_single_points(seed):
    for hazard in analysis(seed).hazards:
        primes = primes_of(seed, hazard.name)
        needed_working = {event for _, working in primes for event in working}
        order = min((len(failed) for failed, _ in primes), default=None)
        alone = {failed[0] for failed, _ in primes if len(failed) == 1 == order}
        assert hazard.coherent == (not needed_working)
        assert set(hazard.repair_critical) == needed_working
        assert hazard.min_order == order
        assert set(hazard.single_points) == alone


@seeded
def test_fmea(seed):
    primes = {name: primes_of(seed, name) for name in oracle(seed).hazards}
    assert sorted(row.event for row in analysis(seed).fmea) == oracle(seed).events
    for row in analysis(seed).fmea:
        for name, found in primes.items():
            shared = [prime for prime in found if row.event in prime[0] and len(prime[0]) > 1]
            assert (name in row.direct) == any(failed == (row.event,) for failed, _ in found)
            assert (name in row.further) == bool(shared)
            assert (name in row.prevents) == any(row.event in working for _, working in found)
            if shared:
                best = max(weight(seed, *prime) for prime in shared)
                assert set(row.co_failures[name]) | {row.event} in [
                    set(prime[0]) for prime in shared if weight(seed, *prime) == approx(best)
                ]


def shuffled(component, choose):
    def mixed(items):
        return choose.sample(list(items), len(items))

    inner = mixed(component.components.items())
    return replace(
        component,
        inputs=mixed(component.inputs),
        malfunctions=dict(mixed(component.malfunctions.items())),
        deviations=dict(mixed(component.deviations.items())),
        connections=mixed(component.connections),
        components={name: shuffled(part, choose) for name, part in inner},
    )


@pytest.mark.parametrize("seed", SEEDS[:15])
def test_the_order_of_declarations_changes_nothing(seed):
    model = random_model(seed)
    system = shuffled(model.system, random.Random(seed))
    hazards = dict(reversed(model.hazards.items()))
    other = analyse(replace(model, system=system, hazards=hazards), Settings(top=None))
    for hazard in analysis(seed).hazards:
        twin = other.hazard(hazard.name)
        assert [(each.failed, each.working) for each in twin.implicants.listed] == [
            (each.failed, each.working) for each in hazard.implicants.listed
        ]
        assert twin.unavailability == approx(hazard.unavailability, rel=1e-12)
        assert twin.expected_failures == approx(hazard.expected_failures, rel=1e-9)
