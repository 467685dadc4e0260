"""Makes a small model behave as one whose diagram is out of reach."""

import math

from hiphops_nc.budget import out_of_reach
from hiphops_nc.diagrams import diagram
from hiphops_nc.quantification.bounds import bounding, narrowing, schedule, segments


def no_diagram(monkeypatch, width=None):
    def refuse(*_):
        raise out_of_reach()

    monkeypatch.setattr(diagram, "build", refuse)
    if width:
        monkeypatch.setattr(narrowing, "FIRST_WIDTH", width)
        monkeypatch.setattr(narrowing, "widest", lambda *_: width)
        monkeypatch.setattr(narrowing, "interval_bounds", lambda *_: ())
        monkeypatch.setattr(bounding, "WIDEST_FOR_THE_MISSION", math.inf)
        monkeypatch.setattr(bounding, "_COLUMNS_TO_COMPACT", 3)
        monkeypatch.setattr(segments, "_LEAST_INNER", 2 * width)
        monkeypatch.setattr(schedule, "_SHORTEST", 1)
        monkeypatch.setattr(schedule, "_LONGEST", 2)
