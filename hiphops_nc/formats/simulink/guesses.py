"""What a diagram leaves open, and the warnings that say what was assumed."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from hiphops_nc.errors import Diagnostic, Place
from hiphops_nc.messages import some

_UNDER_NOT = "A hazard that negates a deviation from these blocks can come out too low"
_WORDING = {
    "absent-library": (
        "blocks whose definition was not found are one part each, which passes on every deviation",
        "name its folder with --search, or give the block logic; what it shares by other means "
        "than its ports is not known",
    ),
    "all-variants": (
        "the file does not say which variant is active, so the failures of all count",
        "choose one by label in Simulink, or give the whole variant block logic",
    ),
    "guessed-wires": (
        "the wires of some blocks are not known, so they are joined to all that they may reach",
        "mend them in Simulink, or give logic to them or to a subsystem around them",
    ),
}


class Guess(NamedTuple):
    """`code` is that of the warning, and `about` says what is open about the block at `path`."""

    code: str
    path: str
    about: str
    place: Place


def guess_warnings(guesses: Iterable[Guess]) -> list[Diagnostic]:
    """One warning for each kind of guess, with the blocks grouped by what is open about them."""
    groups: dict[str, dict[str, list[Guess]]] = defaultdict(lambda: defaultdict(list))
    for guess in guesses:
        groups[guess.code][guess.about].append(guess)
    warnings = []
    for code, by_subject in groups.items():
        listed = "; ".join(
            f"{some([guess.path for guess in alike])} ({about})"
            for about, alike in by_subject.items()
        )
        first = next(iter(by_subject.values()))[0]
        statement, hint = _WORDING[code]
        warnings.append(Diagnostic(code, f"{statement}: {listed}. {_UNDER_NOT}", first.place, hint))
    return warnings
