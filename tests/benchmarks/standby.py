"""Standby and order: Galileo trees beside Storm, and a vehicle with cold computers."""

import csv
import math
import os
import sys
from collections import defaultdict
from pathlib import Path

from tests.benchmarks.processes import ours, timed
from tests.vehicle import with_cold_computers

GALILEO = Path(os.environ.get("HIPHOPS_NC_CORPUS", "corpus"), "galileo")
_STORM_SECONDS = 8
_STORM = f"""
import signal, sys
signal.setitimer(signal.ITIMER_PROF, {_STORM_SECONDS})
import stormpy, stormpy.dft
tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(sys.argv[1]))
question = stormpy.parse_properties(f'Pmax=? [F<={{sys.argv[2]}} "failed"]')
environment = stormpy.dft.DftEnvironment()
environment.analysis_environment.use_modularisation = True
print("", stormpy.dft.analyze_dft(tree, question, environment=environment)[0])
"""
# The table's values for vgs are at the time 10,000. For ftpp.1-2 it has what Storm gives with its
# reduction by symmetry, and this is what Storm gives without.
_TIMES, _CORRECTED = {"vgs": 10_000}, {"ftpp.1-2-false.dft": 6.26400585678888e-20}


def trees():
    """By family. HIPHOPS_NC_STORM names a Python that has stormpy."""
    if not GALILEO.is_dir():
        yield "not run: ", "it needs galileo/ under HIPHOPS_NC_CORPUS"
        return
    storm, families = os.environ.get("HIPHOPS_NC_STORM"), defaultdict(list)
    with open(GALILEO / "expected.tsv") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            families[row["tree"].partition(".")[0]].append(row)
    for family, rows in families.items():
        time, runs, peers = _TIMES.get(family, 1), [], []
        for row in rows:
            path = GALILEO / row["tree"]
            runs.append(ours(path, "--time", time, "--only", "probability", "--json"))
            found = runs[-1].hazards[0]["unavailability"]
            wanted = float(_CORRECTED.get(row["tree"]) or row["probability_at_1"] or found)
            if not math.isclose(found, wanted, rel_tol=1e-3 if wanted < 1e-10 else 1e-6):
                sys.exit(f"wrong answer for {row['tree']}: {found}, not {wanted}")
            peers += [timed(storm, "-c", _STORM, path, time)] if storm else []
        line = f"{len(rows)} trees, {_in_all(runs)}"
        if done := [peer for peer in peers if not peer.status]:
            line += f"; Storm {len(done)} trees, {_in_all(done)}"
        yield family, line


def _in_all(runs):
    return f"{sum(run.seconds for run in runs):.1f} s, at most {max(runs, key=lambda r: r.seconds)}"


def cold_vehicle(folder):
    (path := folder / "model.yaml").write_text(with_cold_computers(20), "utf-8")
    run = ours(path, "--only", "probability", "--precision", "1e-3", "--json")
    if run.status or len(run.hazards) != 20:
        sys.exit(f"the vehicle ended with {run.status}")
    exact = sum(hazard["unavailability"] is not None for hazard in run.hazards)
    yield "20 functions", f"{run}; {exact} of 20 exact"
