"""What a result is for. That decides what it must hold, and how long it takes to show."""

from typing import NamedTuple

# A hazard's lists are cut short, so its output stops growing with the work behind it.
_LONGEST_FOR_A_HAZARD = 0.1
# When the analysis has been imported, half as much again is still to come for the output.
_ALL_IMPORTS = 1.5


class Use(NamedTuple):
    """A time limit must leave time for the output, which is judged by work on the same computer.

    The output takes a share of the seconds of the `synthesis`, and a share of each hazard's
    analysis. The seconds of a command's `imports` count against the limit too.

    A result that `is_compared` has rough intensities, since `diff` narrows them as far as it must.
    Importances from bounds take long, and are made only `with_estimates`. A result
    `with_peaks` has the peak of each hazard that is tested periodically, whatever its targets. One
    that `expects_changes` also prepares for their bounds.
    """

    of_the_synthesis: float
    of_a_hazard: float
    with_curves: bool = False
    with_estimates: bool = True
    is_compared: bool = False
    with_peaks: bool = False
    expects_changes: bool = False
    imports: float = 0.0
    synthesis: float = 0.0

    @property
    def for_the_model(self) -> float:
        """The seconds that the output takes with no hazard analysed."""
        return _ALL_IMPORTS * self.imports + self.of_the_synthesis * self.synthesis

    def for_a_hazard(self, analysis: float) -> float:
        """The seconds that one hazard adds to the output."""
        return min(self.of_a_hazard * analysis, _LONGEST_FOR_A_HAZARD)

    def for_analysis(self, seconds: float, hazards: int, processes: int) -> float:
        """Those of the seconds in which processes may analyse hazards that this one must show."""
        if_small = seconds / (1 + self.of_a_hazard * processes)
        return max(if_small, seconds - _LONGEST_FOR_A_HAZARD * hazards)


AS_DATA = Use(of_the_synthesis=0.5, of_a_hazard=0.3, with_curves=True)
AS_TABLES = Use(of_the_synthesis=0.3, of_a_hazard=1.0)
AS_A_SUMMARY = Use(of_the_synthesis=0.15, of_a_hazard=0.0)
TO_COMPARE = AS_DATA._replace(is_compared=True)
TO_RANK = AS_DATA._replace(with_peaks=True)
NO_OUTPUT = Use(of_the_synthesis=0.0, of_a_hazard=0.0)
