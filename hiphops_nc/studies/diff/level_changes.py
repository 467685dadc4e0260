"""What a change asks less of a hazard or of its parts, and what it newly claims of them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from hiphops_nc.elaboration.integrity import LETTERS, UNSTATED
from hiphops_nc.elaboration.system import BasicEvent, System
from hiphops_nc.messages import some
from hiphops_nc.studies.analyse.results import HazardResult
from hiphops_nc.studies.diff.regressions import Regressions


@dataclass(frozen=True)
class Version:
    """A hazard in one version, with the events of its tree by their new names."""

    system: System
    result: HazardResult
    events: Mapping[str, BasicEvent]

    def level_of(self, event: str, scheme: str) -> int | None:
        """The lowest level that the model allows an event, if it states any."""
        stated = self.system.event_integrity.get(self.events[event].name, UNSTATED)
        return stated.spans[scheme].least if scheme in stated.spans else None


def level_regressions(old: Version, new: Version) -> Regressions:
    """An eased level is worse. A claim that eases a verdict is for a person to accept."""
    return Regressions(
        (*_hazard_levels(old, new), *_part_levels(old, new)),
        (*_demand(old, new), *_replaced_parts(old, new), *_kinds(old, new), *_claims(old, new)),
    )


def _hazard_levels(old: Version, new: Version) -> Iterator[str]:
    was, now = (side.system.hazards[side.result.name] for side in (old, new))
    levels = [now.safety_requirement] if now.safety_requirement is not None else []
    for scheme, letters in LETTERS.items():
        before, after = getattr(was, scheme), getattr(now, scheme)
        if before and (not after or letters.index(after) < letters.index(before)):
            yield f"its {scheme.upper()} {_eased(before, after)}"
        # A letter takes the place of the safety requirement in its scheme.
        levels += [letters.index(after)] if after and not before else []
    sil, asked = was.target.get("sil"), now.target.get("sil")
    if sil and (asked or 0) < sil:
        yield f"its target on SIL {_eased(int(sil), asked and int(asked))}"
    if was.safety_requirement and min(levels, default=0) < was.safety_requirement:
        yield f"its safety requirement {_eased(was.safety_requirement, min(levels, default=None))}"


def _part_levels(old: Version, new: Version) -> Iterator[str]:
    kept = sorted(name for name, e in new.events.items() if name in old.events and e.is_fault)
    for scheme, letters in LETTERS.items():
        eased = defaultdict(list)
        for name in kept:
            before, after = old.level_of(name, scheme), new.level_of(name, scheme)
            if before is not None and (after is None or after < before):
                eased[letters[before], None if after is None else letters[after]].append(name)
        for change, names in eased.items():
            yield f"the {scheme.upper()} of {some(names, 3)} {_eased(*change)}"


def _eased(before: object, after: object) -> str:
    return f"was {before}, and is dropped" if after is None else f"fell from {before} to {after}"


def _demand(old: Version, new: Version) -> Iterator[str]:
    before, after = old.result.demand, new.result.demand
    if before and before != after:
        yield f"its demand was {before}, and is {after or 'dropped'}"


def _replaced_parts(old: Version, new: Version) -> Iterator[str]:
    """Names cannot tell which new part does an old one's work, so none may have a lower level.

    A part with no level passes the check of levels, as it may yet be given any.
    """
    went = [n for n, e in old.events.items() if n not in new.events and not e.members]
    came = [n for n, e in new.events.items() if n not in old.events and e.is_fault]
    for scheme, letters in LETTERS.items():
        before = Counter(old.level_of(name, scheme) for name in went)
        after = {n: new.level_of(n, scheme) for n in came if not new.events[n].members}
        highest = max((level or 0 for level in before), default=0)
        lower = sorted(name for name, level in after.items() if (level or 0) < highest)
        if lower and before != Counter(after.values()):
            part = f"a part of {scheme.upper()} {letters[highest]}"
            yield f"{part} gave way to {some(lower, 3)}, with a lower level or none"


def _kinds(old: Version, new: Version) -> Iterator[str]:
    """The same event counts otherwise in orders, hardware metrics and levels."""
    has_level = new.system.hazards[new.result.name].has_level
    changed = defaultdict(list)
    for name in sorted(old.events.keys() & new.events.keys()):
        was, now = old.events[name], new.events[name]
        if (was.kind == "circumstance") != (now.kind == "circumstance"):
            changed["stated" if now.kind == "circumstance" else "withdrawn"].append(name)
        elif has_level and was.is_fault and not now.is_fault:
            changed["initiating"].append(name)
    for change, names in changed.items():
        if change == "initiating":
            yield f"only a frequency is left of {some(names, 3)}, and that takes no level"
        else:
            yield f"`failure: false` is newly {change} for {some(names, 3)}"


def _claims(old: Version, new: Version) -> Iterator[str]:
    accepted = {name for name, event in old.events.items() if event.is_residual}
    residual = sorted(n for n, e in new.events.items() if e.is_residual and n not in accepted)
    if residual and new.system.hazards[new.result.name].has_level:
        yield f"`residual: true` is newly stated for {some(residual, 3)}"
    before, after = old.result.hardware_metrics, new.result.hardware_metrics
    if before and after:
        # Only the system's own events count through `safe`, and those are never renamed.
        counted = (name for name in after.classes if name not in before.classes)
        events = ((old.system.events.get(name), new.system.events[name]) for name in counted)
        safe = [
            now.name
            for was, now in events
            if now.is_safe and not now.component and not (was and was.is_safe)
        ]
        if safe:
            yield f"`safe: true` newly brings {some(safe, 3)} into its SPFM and LFM"
