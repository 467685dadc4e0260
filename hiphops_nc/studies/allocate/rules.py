"""What a hazard's level asks of each of its minimal cut sets. Levels are 0 to 4 in both schemes."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

LEVELS = range(5)
Levels = Sequence[int]


class Claim(NamedTuple):
    """An event's claim to the level of a part. Claims of one `unit` count once."""

    part: int
    unit: int


class Rule(NamedTuple):
    """A part earns a point for each of the `steps` that its level reaches.

    Independent parts of a cut set must earn `need` points, and every part must reach `floor`.
    """

    steps: tuple[int, ...]
    need: int
    floor: int = 0

    def points(self, level: int) -> int:
        """What one part earns."""
        return sum(level >= step for step in self.steps)

    def credit(self, claims: Collection[Claim], levels: Levels) -> int:
        """What the best claim of each unit earns, added up to `need` at most.

        It never falls as claims are added, so any state that earns too little holds a minimal cut
        set that does.
        """
        best: dict[int, int] = {}
        for part, unit in claims:
            best[unit] = max(best.get(unit, 0), self.points(levels[part]))
        return min(sum(best.values()), self.need)


def rule_of(scheme: str, level: int) -> Rule:
    """ASILs add up. For a DAL, one part has it or two have the next, and none is three below.

    DAL E is no assurance at all, so two parts of it do not make DAL D.

    >>> rule_of("asil", 4).credit([Claim(0, 0), Claim(1, 1)], [2, 1])
    3
    """
    if scheme == "asil" or level == 1:
        return Rule(tuple(range(1, level + 1)), level)
    return Rule((level - 1, level), 2, max(0, level - 2))
