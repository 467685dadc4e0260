"""Small models whose answers come from a paper or a closed form, and never from this program."""

from collections.abc import Mapping
from math import comb, exp, expm1, fsum, sqrt
from typing import NamedTuple


class Case(NamedTuple):
    """A model with the one hazard `Top`. An answer's key is a path into that hazard's result."""

    name: str
    source: str
    text: str
    answers: Mapping[str, float | str]


def _repairable(rate: float, repair: float, time: float) -> float:
    return rate / (rate + repair) * -expm1(-(rate + repair) * time)


_A, _B, _C = (_repairable(*rates, 500) for rates in ((1e-3, 2e-2), (2e-3, 1e-2), (3e-3, 5e-2)))
# The pair's chain has these two rates of decay: the roots of s² − (3λ + μ)s + 2λ².
_SLOW, _FAST = ((0.13 + sign * sqrt(0.13**2 - 8e-4)) / 2 for sign in (-1, 1))
_WIDE = [f"e{number}" for number in range(40)]

CASES = (
    Case(
        "Three events",
        "Andrews and Beeson (2003), the three-event example, by its formulas",
        """
        malfunctions:
          a: {probability: 9.90099e-3}
          b: {probability: 3.84615e-2}
          c: {probability: 0.152534}
        hazards: {Top: a AND b OR a AND c OR b AND NOT c}
        """,
        {
            "implicants": "a b | a c | b ~c",
            "unavailability": 9.90099e-3 * 0.152534 + 3.84615e-2 * (1 - 0.152534),
            "importance/a/birnbaum_failure": 0.152534,
            "importance/b/birnbaum_failure": 0.847466,
            "importance/c/birnbaum_failure": 9.90099e-3 * (1 - 3.84615e-2),
            "importance/c/birnbaum_repair": 3.84615e-2 * (1 - 9.90099e-3),
        },
    ),
    Case(
        "Gas detection",
        "Andrews and Beeson (2003), section V, by its formulas",
        """
        types:
          Detector:
            outputs: [out]
            malfunctions: {failed: {probability: 0.02}}
            deviations: {O-out: failed}
          Stage:
            parameters: {q: 0.06}
            inputs: [in]
            outputs: [out]
            malfunctions: {failed: {probability: q}}
            deviations: {O-out: failed OR ALL(O-in)}
        components:
          D1: {type: Detector}
          D2: {type: Detector}
          LU: {type: Stage, parameters: {q: 0.04}}
          L: {type: Stage, parameters: {q: 0.01}}
          R1: {type: Stage}
          R2: {type: Stage}
        connections: ["D1.out, D2.out -> LU.in", "LU.out -> L.in, R1.in, R2.in"]
        hazards: {Top: NOT O-L.out AND O-R1.out AND O-R2.out}
        """,
        {
            "unavailability": 0.06**2 * 0.99 * 0.96 * (1 - 0.02**2),
            "importance/LU.failed/birnbaum_repair": 0.06**2 * 0.99 * (1 - 0.02**2),
            "importance/L.failed/birnbaum_repair": 0.06**2 * 0.96 * (1 - 0.02**2),
        },
    ),
    Case(
        "Hidden implicant",
        "Beeson and Andrews, figure 4, by its formulas",
        """
        mission_time: 500
        malfunctions:
          a: {rate: 1e-3, repair_rate: 2e-2}
          b: {rate: 2e-3, repair_rate: 1e-2}
          c: {rate: 3e-3, repair_rate: 5e-2}
        hazards: {Top: a AND b OR NOT a AND c}
        """,
        {
            "implicants": "a b | b c | c ~a",
            "unavailability": _A * _B + (1 - _A) * _C,
            "failure_intensity": _B * (1 - _C) * 1e-3 * (1 - _A)
            + _C * (1 - _B) * 2e-2 * _A
            + _A * 2e-3 * (1 - _B)
            + (1 - _A) * 3e-3 * (1 - _C),
        },
    ),
    Case(
        "Bridge, with a loop",
        "2q² + 2q³ − 5q⁴ + 2q⁵",
        """
        loops: {O: greatest}
        malfunctions:
          a: {probability: 0.1}
          b: {probability: 0.1}
          c: {probability: 0.1}
          d: {probability: 0.1}
          tie: {probability: 0.1}
        components:
          A: {inputs: [in], outputs: [out], deviations: {O-out: a AND (tie OR O-in)}}
          B: {inputs: [in], outputs: [out], deviations: {O-out: b AND (tie OR O-in)}}
        connections: [A.out -> B.in, B.out -> A.in]
        hazards: {Top: (c OR O-A.out) AND (d OR O-B.out)}
        """,
        {"implicants": "a b | a d tie | b c tie | c d", "unavailability": 0.02152},
    ),
    Case(
        "Periodic test",
        "1 − (1 − e^(−λτ))/(λτ)",
        """
        mission_time: 4000
        malfunctions: {a: {rate: 1e-4, test_interval: 1000}}
        hazards: {Top: a}
        """,
        {
            "mean_unavailability": 1 + expm1(-0.1) / 0.1,
            "peak_unavailability": -expm1(-0.1),
            "expected_failures": -4 * expm1(-0.1),
        },
    ),
    Case(
        "Weibull",
        "1 − exp(−(t/η)^β)",
        """
        mission_time: 500
        malfunctions: {a: {weibull: {shape: 2, scale: 1000}}}
        hazards: {Top: a}
        """,
        {"unavailability": -expm1(-0.25), "failure_intensity": 1e-3 * exp(-0.25)},
    ),
    Case(
        "Three of forty, rare",
        "The binomial distribution",
        f"""
        malfunctions: {{{", ".join(f"{name}: {{probability: 5e-5}}" for name in _WIDE)}}}
        hazards: {{Top: "ATLEAST(3, {", ".join(_WIDE)})"}}
        """,
        {
            "implicants/count": comb(40, 3),
            "unavailability": fsum(
                comb(40, n) * 5e-5**n * (1 - 5e-5) ** (40 - n) for n in range(3, 41)
            ),
        },
    ),
    Case(
        "Exclusive modes",
        "λ₁/(λ₁ + λ₂)·(1 − e^(−(λ₁ + λ₂)t))",
        """
        mission_time: 500
        malfunctions: {open: {rate: 1e-3}, closed: {rate: 2e-3}}
        exclusive: [open, closed]
        hazards: {Top: open AND NOT closed}
        """,
        {"implicants": "open", "unavailability": -expm1(-1.5) / 3},
    ),
    Case(
        "Two phases",
        "Both must survive the climb, and one the cruise",
        """
        phases: {climb: {duration: 10 h}, cruise: {duration: 100 h}}
        malfunctions: {a: {rate: 1e-3}, b: {rate: 2e-3}}
        hazards: {Top: DURING(climb) AND (a OR b) OR DURING(cruise) AND a AND b}
        """,
        {"mission_failure": -expm1(-0.03) + exp(-0.03) * expm1(-0.1) * expm1(-0.2)},
    ),
    Case(
        "Cold standby pair",
        "the sum of two exponential lives",
        """
        mission_time: 1000 h
        malfunctions:
          duty: {rate: 1e-3}
          spare: {rate: 1e-3, active: duty, dormancy: 0}
        hazards: {Top: duty AND spare}
        """,
        {
            "unavailability": 1 - 2 * exp(-1),
            "failure_intensity": 1e-3 * exp(-1),
            "mean_time_to_failure": 2000.0,
        },
    ),
    Case(
        "Repaired pair",
        "the closed form of its Markov chain",
        """
        mission_time: 200 h
        malfunctions:
          a: {rate: 0.01, repair_rate: 0.1}
          b: {rate: 0.01, repair_rate: 0.1}
        hazards: {Top: a AND b}
        """,
        {
            "mission_failure": 1
            - (_FAST * exp(-200 * _SLOW) - _SLOW * exp(-200 * _FAST)) / (_FAST - _SLOW),
            "mean_time_to_failure": (3 * 0.01 + 0.1) / (2 * 0.01**2),
        },
    ),
)
