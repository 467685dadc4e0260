"""Common-cause groups: events that fail several members at once."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from hiphops_nc.elaboration.parameters import Scope
from hiphops_nc.elaboration.system import BasicEvent, join
from hiphops_nc.errors import ModelError, refusal
from hiphops_nc.model.definitions import CommonCause
from hiphops_nc.model.formulas import within
from hiphops_nc.model.laws import Exponential, Fixed, Law, PeriodicTest, Scaled, Weibull
from hiphops_nc.model.located_text import place_of

MAX_EVENTS_OF_A_GROUP = 10_000


def split_group(
    name: str,
    group: CommonCause,
    members: Sequence[BasicEvent],
    like: BasicEvent | None,
    owner: str,
    scope: Scope,
) -> Iterator[BasicEvent]:
    """Each member's own share, and each common event of a group in the component `owner`."""
    names = sorted(member.name for member in members)
    if len(set(names)) < max(2, len(names)):
        raise _refuse(name, "needs two or more different members", "list each member once")
    if len({member.kind == "circumstance" for member in members}) > 1:
        hint = "give all its members `failure: false`, or none"
        raise _refuse(name, "has both failures and circumstances", hint)
    law = (like or members[0]).law
    odd = [member.name for member in members if not _equal(member.law, law)]
    if odd and not like:
        problem = f"has members with different data: '{members[0].name}' and '{odd[0]}'"
        hint = "give them the same data, or say with `like` which the common event takes after"
        raise _refuse(name, problem, hint)
    if like and (like.name not in names or group.beta is None):
        raise _refuse(
            name, "cannot use `like`", "it names one of the members, and goes with `beta`"
        )
    if group.split not in (None, "rate", "probability"):
        raise _refuse(name, f"cannot split by '{group.split}'", "write rate or probability")
    if isinstance(law, Weibull) and group.split != "probability":
        raise _refuse(name, "has Weibull members, which have no rate", "add `split: probability`")
    shares = _shares(name, group, len(names), scope)
    if sum(math.comb(len(names), size) for size in shares) > MAX_EVENTS_OF_A_GROUP:
        raise _refuse(name, f"has over {MAX_EVENTS_OF_A_GROUP:,} combinations", "use `beta`")
    for member in members:
        # Laws that are equal at their means may have different distributions.
        own = share_of(member.law, shares[1], group.split)
        if like and member is not like:
            common = share_of(law, shares[len(names)], group.split)
            is_scaled_alike = isinstance(common, Scaled) and member.name not in odd
            own = own if is_scaled_alike else _less(name, member, common)
        yield replace(member, law=own)
    revealed = [member.revealed for member in ([like] if like else members)]
    least = None if None in revealed else min(each or 0.0 for each in revealed)
    path, source = join(owner, name), (like or members[0]).source
    for size in sorted(shares)[1:]:
        common = share_of(law, shares[size], group.split)
        for subset in combinations(names, size):
            event = path if size == len(names) else f"{path}[{', '.join(subset)}]"
            yield BasicEvent(
                event,
                common,
                owner,
                group.description,
                place_of(name),
                source,
                least,
                subset,
                kind=(like or members[0]).kind,
                is_residual=bool(group.residual),
            )


def _less(name: str, member: BasicEvent, common: Law | None) -> Law | None:
    """A member's law, less the rate or the probability of the common event."""

    def less(own: float, shared: float) -> float:
        if own < shared * (1 - 1e-12):
            problem = f"fails more often than its member '{member.name}' does"
            raise _refuse(name, problem, "let `like` name the member that fails least")
        return within(own - shared, 1e100)

    match member.law, common:
        case (None, _) | (_, None):
            return None
        case Fixed(probability, frequency), Fixed(shared, shared_frequency):
            is_known = frequency is not None and shared_frequency is not None
            rest = less(frequency or 0, shared_frequency or 0) if is_known else None
            return Fixed(less(probability, shared), rest)
        case Exponential() as own, Exponential(rate=shared, initial=initial):
            initial = within(own.initial - initial, 1)
            return replace(own, rate=less(own.rate, shared), initial=initial)
        case (Exponential() | PeriodicTest()) as timed, Exponential(shared) | PeriodicTest(shared):
            return replace(timed, rate=less(timed.rate, shared))
    hint = "with `like`, all members have a rate or all a probability, and none a share or a split"
    raise _refuse(name, f"cannot be taken from the data of '{member.name}'", hint)


def _refuse(name: str, problem: str, hint: str) -> ModelError:
    return refusal("bad-common-cause", f"the common cause '{name}' {problem}", place_of(name), hint)


def _equal(one: Law | None, other: Law | None) -> bool:
    """Equal but for rounding, as `mttr: 1 d` and `repair_rate: 1 /d` are."""
    if one is None or other is None or type(one) is not type(other):
        return one is other
    if isinstance(one, Scaled):
        return one == other
    pairs = ((getattr(one, slot), getattr(other, slot)) for slot in one.__slots__)
    return all(a == b or (a and b and math.isclose(a, b, rel_tol=1e-12)) for a, b in pairs)


def _shares(name: str, group: CommonCause, count: int, scope: Scope) -> dict[int, float | None]:
    """For each number of members, the share of a member's failures that one such event has."""
    models = [key for key in ("beta", "mgl", "alpha", "phi") if getattr(group, key) is not None]
    if len(models) != 1:
        raise _refuse(name, "needs exactly one of beta, mgl, alpha and phi", "try `beta: 0.1`")
    if group.beta is not None:
        beta = scope.value(group.beta, "probability")
        return {1: None if beta is None else 1 - beta, count: beta}
    values = [scope.value(factor, "probability") for factor in getattr(group, models[0])]
    levels = range(1, len(values) + 1 + (models[0] == "mgl"))
    if not 2 <= len(levels) <= count:
        hint = "mgl has a factor for each level from 2, and alpha and phi from 1"
        raise _refuse(name, f"has {len(values)} factors for {count} members", hint)
    factors = [value for value in values if value is not None]
    if len(factors) < len(values):
        return dict.fromkeys(levels)
    if models[0] == "mgl":
        beyond = [*factors, 0]
        return {
            k: math.prod(factors[: k - 1]) * (1 - beyond[k - 1]) / math.comb(count - 1, k - 1)
            for k in levels
        }
    if not sum(factors) or (models[0] == "phi" and abs(sum(factors) - 1) > 1e-4):
        raise _refuse(name, f"has factors that add up to {sum(factors):g}", "they must add up to 1")
    if models[0] == "phi":
        return dict(zip(levels, factors, strict=True))
    total = sum(k * factors[k - 1] for k in levels)
    return {k: k * factors[k - 1] / total / math.comb(count - 1, k - 1) for k in levels}


def share_of(law: Law | None, share: float | None, split: str | None) -> Law | None:
    """The law of a share of the failures: of their rate, unless `split` is "probability"."""
    if law is None or share is None:
        return None
    if isinstance(law, Scaled):
        return Scaled(law.law, law.factor * share)
    if isinstance(law, Fixed):
        return Fixed(law.probability * share, law.frequency and law.frequency * share)
    if split != "probability" and isinstance(law, Exponential):
        return replace(law, rate=law.rate * share, initial=law.initial * share)
    if split != "probability" and isinstance(law, PeriodicTest):
        return replace(law, rate=law.rate * share)
    return Scaled(law, share)
