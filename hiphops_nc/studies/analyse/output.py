"""What becomes of a result, which a time limit must leave time for."""

from typing import NamedTuple

# A hazard's lists are cut short, so its output stops growing with the work behind it.
_LONGEST_FOR_A_HAZARD = 0.1


class Output(NamedTuple):
    """The time that showing a result takes, by what is measured on the same computer.

    That is a share of the `synthesis`, and a share of each hazard's analysis. A command's `imports`
    count against the limit too, and half as many are still to come.
    """

    of_the_synthesis: float
    of_a_hazard: float
    has_curves: bool
    imports: float = 0.0
    synthesis: float = 0.0

    @property
    def for_the_model(self) -> float:
        """The seconds that it takes with no hazard analysed."""
        return 1.5 * self.imports + self.of_the_synthesis * self.synthesis

    def for_a_hazard(self, analysis: float) -> float:
        """The seconds that one hazard adds."""
        return min(self.of_a_hazard * analysis, _LONGEST_FOR_A_HAZARD)

    def for_analysis(self, seconds: float, hazards: int, processes: int) -> float:
        """Those of the seconds in which processes may analyse hazards that this one must show."""
        if_small = seconds / (1 + self.of_a_hazard * processes)
        return max(if_small, seconds - _LONGEST_FOR_A_HAZARD * hazards)


AS_DATA = Output(0.5, 0.3, has_curves=True)
AS_TABLES = Output(0.3, 1.0, has_curves=False)
AS_A_SUMMARY = Output(0.15, 0.0, has_curves=False)
NO_OUTPUT = Output(0.0, 0.0, has_curves=False)
