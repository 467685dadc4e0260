"""The benchmark: `python -m tests.benchmarks.run [ROW ...]`.

Each answer is checked before its time is printed. The Aralia rows need SCRAM, and the trees in
the folder `aralia` of the folder that HIPHOPS_NC_CORPUS names.
"""

import compileall
import csv
import json
import math
import os
import random
import re
import shutil
import sys
import tempfile
from pathlib import Path

import networkx

import hiphops_nc
from tests.benchmarks import (
    aadl_models,
    allocating,
    changing,
    exploring,
    large_tables,
    models,
    shared_resources,
    verifying,
    watching,
)
from tests.benchmarks import standby as dynamic
from tests.benchmarks.processes import ours, timed
from tests.vehicle import vehicle

ARALIA = Path(os.environ.get("HIPHOPS_NC_CORPUS", "corpus"), "aralia")
TRANS = ARALIA.parent / "pwr" / "TRANS.xml"
# From the exact diagram of each sequence, written as a gate. The other 21 have a probability of 0.
TRANS_SEQUENCES = {
    "S76": 1.043284594e-3,
    "S72": 4.972994872e-6,
    "S69": 6.470403838e-7,
    "S65": 2.804620849e-8,
    "S56": 1.336870608e-10,
    "S60": 9.819838026e-11,
    "S58": 6.925206269e-9,
    "S50": 1.727699894e-8,
}


def expected():
    with open(ARALIA / "expected.tsv") as table:
        return {row["tree"]: row for row in csv.DictReader(table, delimiter="\t")}


def require(got, wanted, tolerance=1e-9):
    if got is None or not math.isclose(got, float(wanted), rel_tol=tolerance):
        sys.exit(f"wrong answer: {got}, not {wanted}")


def scram(tree, folder, *flags):
    report = folder / "scram.xml"
    run = timed("scram", "--bdd", "--probability", "true", *flags, tree, "-o", report)
    with report.open() as file:
        probability = re.search(r'<sum-of-products[^>]* probability="([^"]+)"', file.read(1 << 20))
    report.unlink()
    return run, float(probability[1])


def probability(folder):
    pairs = {}
    for name, row in expected().items():
        if name != "nus9601":
            run = ours(ARALIA / f"{name}.xml", "--only", "probability", "--json")
            peer, answer = scram(ARALIA / f"{name}.xml", folder, "-l", "1")
            require(run.hazards[0]["unavailability"], row["probability"])
            require(answer, row["probability"], 1e-5)
            pairs[name] = run, peer
            yield name, f"{run}; SCRAM {peer}"
    mine, theirs = (sum(pair[side].seconds for pair in pairs.values()) for side in (0, 1))
    lag, worst = max((run.seconds - peer.seconds, name) for name, (run, peer) in pairs.items())
    yield "total", f"{mine:.1f} s; SCRAM {theirs:.1f} s; ratio {mine / theirs:.2f}"
    yield "furthest behind", f"{worst}, by {lag:.2f} s"
    yield "most memory", f"{max(run.megabytes for run, _ in pairs.values()):.0f} MB"


def importance(folder):
    for name in ("edfpa14p", "edfpa15b", "isp9602"):
        tree, row = ARALIA / f"{name}.xml", expected()[name]
        run = ours(tree, "--cut-sets", "--only", "probability,implicants,importance", "--json")
        require(run.hazards[0]["unavailability"], row["probability"])
        require(run.hazards[0]["implicants"]["count"], row["minimal_cut_sets"], 0)
        peer, answer = scram(tree, folder, "--importance", "true")
        require(answer, row["probability"], 1e-5)
        yield name, f"{run}; SCRAM {peer}; ratio {run.seconds / peer.seconds:.2f}"


def primes(folder):
    run = ours(ARALIA / "das9601.xml", "--json")
    [hazard] = run.hazards
    require(hazard["implicants"]["count"], expected()["das9601"]["prime_implicants"], 0)
    require(len(hazard["implicants"]["listed"]), 100, 0)
    require(hazard["importance"]["e10"]["marginal"], 0.0334408751, 1e-8)
    yield "das9601", run


def hard(folder):
    for name in ("cea9601", "das9701", "nus9601"):
        run = ours(ARALIA / f"{name}.xml", "--json")
        [hazard], wanted = run.hazards, float(expected()[name]["probability"])
        if bounds := hazard["bounds"]:
            require(min(max(wanted, bounds["lower"]), bounds["upper"]), wanted, 0)
        else:
            require(hazard["unavailability"], wanted, 1e-8)
        stopped = [f"{stop['part']}: {stop['message'].split(';')[0]}" for stop in hazard["stopped"]]
        yield name, f"{run}; status {run.status}; {summary(hazard)}; stopped {stopped}"


def analysed(folder, text, *flags):
    (folder / "model.yaml").write_text(text, "utf-8")
    return ours(folder / "model.yaml", "--json", *flags)


def stage_probabilities(count):
    """The hazards of `models.stages`, by following the chance of each kind of output."""

    def unavailability(rate, mttr):
        return rate / (rate + 1 / mttr) * -math.expm1(-(rate + 1 / mttr) * 1000)

    q, biased = unavailability(1e-5, 24), unavailability(1e-7, 200)
    fed_right, both_wrong = 1.0, 0.0
    for _ in range(count):
        turning = (1 - q) ** 2 * biased**2
        fed_right, both_wrong = (
            fed_right * (1 - q * q - turning) + both_wrong * 2 * q * (1 - q),
            fed_right * turning + both_wrong * (1 - q) ** 2,
        )
    return -math.expm1(count * math.log1p(-q * q)), both_wrong


def architecture(folder):
    runs = {}
    for size in (1000, 10_000):
        runs[size] = analysed(folder, models.stages(size))
        require(runs[size].status, 0)
        for hazard, wanted in zip(runs[size].hazards, stage_probabilities(size // 2), strict=True):
            require(hazard["unavailability"], wanted)
        yield f"{size:,} components", runs[size]
    yield "growth", f"{runs[10_000].seconds / runs[1000].seconds:.1f} times"


def summary(hazard):
    bounds, causes = hazard["bounds"], hazard["causes"]
    gap = f"within {bounds['upper'] / bounds['lower'] - 1:.0e}" if bounds else "exact"
    q = bounds["lower"] if bounds else hazard["unavailability"]
    return f"Q {q:.4g} {gap}, causes to order {causes['complete_to_order'] or 'any'}"


def beside_scram(folder, text):
    """SCRAM has a minute for the probabilities of our export, which must then lie in our bounds."""
    run = analysed(folder, text)
    tree, report = folder / "model.xml", folder / "scram.xml"
    tree.write_text(hiphops_nc.export(hiphops_nc.load(folder / "model.yaml"), "open-psa"), "utf-8")
    ours_said = f"{run}; {'; '.join(map(summary, run.hazards))}"
    if not shutil.which("scram"):
        return ours_said
    time = "--mission-time", json.loads(run.output)["mission_time"]
    flags = "--bdd", "--probability", "true", "-l", "1", *time
    peer = timed("timeout", "61", "scram", *flags, tree, "-o", report)
    if peer.status:
        return f"{ours_said}; SCRAM gives nothing in {peer.seconds:.0f} s"
    answers = re.findall(r'<sum-of-products[^>]* probability="([^"]+)"', report.read_text())
    found = [hazard["unavailability"] or hazard["bounds"]["lower"] for hazard in run.hazards]
    for mine, theirs in zip(sorted(found), sorted(map(float, answers)), strict=True):
        require(mine, theirs, 1e-3)
    return f"{ours_said}; SCRAM {peer}"


def shared(folder):
    for functions in (4, 20, 40, 100):
        yield f"vehicle of {functions} functions", beside_scram(folder, vehicle(functions))
    for shape in (shared_resources.vote_over_functions, shared_resources.two_divisions):
        yield shape.__name__.replace("_", " "), beside_scram(folder, shape())


def largest(folder):
    for flags in (("--only", "causes", "--max-order", "1"), ("--time-limit", "15"), ()):
        run = analysed(folder, vehicle(1060), *flags)
        found = [(len(hazard["single_points"]), hazard["bounds"]) for hazard in run.hazards]
        yield "vehicle of 1,060 functions", f"{' '.join(flags) or 'no flag'}: {run}; {found}"


def cut_off_share(links, load, q, samples=20_000):
    generator = random.Random(1)
    cut_off = 0
    for _ in range(samples):
        graph = networkx.Graph(link for link in links if generator.random() > q)
        graph.add_nodes_from((0, load))
        cut_off += not networkx.has_path(graph, 0, load)
    return cut_off / samples


def loops(folder):
    only = "--only", "probability"
    run = analysed(folder, models.supply(200, models.ring_links(200), 100), *only)
    require(run.hazards[0]["unavailability"], (1 - 0.99**100) ** 2)
    yield "ring of 200", run
    for side in (5, 8):
        links, corner = models.mesh_links(side), side * side - 1
        run = analysed(folder, models.supply(side * side, links, corner, q=0.4), *only)
        require(run.hazards[0]["unavailability"], cut_off_share(links, corner, 0.4), 0.03)
        yield f"{side} × {side} mesh", run


def modes(folder):
    subjects = {"chain of 200": models.stages(200), "vehicle of 20 functions": vehicle(20)}
    for name, text in subjects.items():
        plain, exclusive = analysed(folder, text), analysed(folder, models.with_modes(text))
        yield (
            name,
            f"{exclusive}; independent {plain}; {'; '.join(map(summary, exclusive.hazards))}",
        )


def both(folder):
    run = analysed(folder, models.switched_trains(2, 16), "--method", "both")
    require(run.hazards[0]["implicants"]["count"], 2 * (2 * 16**2 + 16**3), 0)
    yield "98 events, 9,216 implicants", run


def standby(folder):
    model = Path(__file__).parents[2] / "systems" / "standby.yaml"
    for hazard in ours(model, "--json").hazards:
        require(hazard["implicants"]["count"], 4, 0)
    yield "as tables", ours(model)


def report(folder):
    model = folder / "model.yaml"
    model.write_text(models.stages(1000), "utf-8")
    run = timed(sys.executable, "-m", "hiphops_nc", "report", model, "-o", folder)
    hazards = json.loads((folder / "results.json").read_text())["hazards"]
    for hazard, wanted in zip(hazards, stage_probabilities(500), strict=True):
        require(hazard["unavailability"], wanted)
    size = (folder / "index.html").stat().st_size / 1e6
    yield "1,000 components", f"{run}; the page has {size:.1f} MB"


def register(folder):
    model, page = folder / "model.yaml", folder / "index.html"
    model.write_text(changing.each_function(100), "utf-8")
    run = timed(sys.executable, "-m", "hiphops_nc", "report", model, "-o", folder)
    require(run.status, 0, 0)
    yield "200 hazards", f"{run}; the page has {page.stat().st_size / 1e6:.1f} MB"
    yield "opening the page", f"{watching.seconds_to_open(page):.2f} s"


def samples(folder):
    """Trees of Aralia, each of whose events gets a lognormal deviate."""
    deviate = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'
    for name in ("isp9602", "edfpa15b", "edf9202"):
        tree = folder / "tree.xml"
        tree.write_text(re.sub(r"<float [^>]*/>", deviate, (ARALIA / f"{name}.xml").read_text()))
        run = ours(tree, "--only", "probability", "--samples", "10000", "--json")
        peer, _ = scram(tree, folder, "-l", "1", "--uncertainty", "true", "--num-trials", "10000")
        # The events are independent, so the mean of Q is Q of the means.
        spread = run.hazards[0]["uncertainty"]["unavailability"]
        require(
            spread["mean"], expected()[name]["probability"], spread["std"] / spread["mean"] / 20
        )
        yield name, f"{run}; SCRAM {peer}"


def aadl(folder):
    return ((label, f"{seconds:.2f} s") for label, seconds in aadl_models.measure().items())


def watch(folder):
    figures = watching.measure() | {"a save on the live page": watching.seconds_to_the_page()}
    return ((label, f"{seconds:.2f} s") for label, seconds in figures.items())


def explore(folder):
    figures = exploring.measure()
    yield f"{figures['designs']:,} designs", "{seconds:.2f} s, {megabytes:.0f} MB".format(**figures)
    yield "against separate analyses", f"{figures['speed_up']:,.0f} times less for each design"


def changes(folder):
    return changing.commands(folder)


def saves(folder):
    return changing.saves()


def allocate(folder):
    return allocating.measure(folder)


def verify(folder):
    return verifying.measure(folder, ARALIA)


def tables(folder):
    return large_tables.measure(folder)


def galileo(folder):
    return dynamic.trees()


def cold(folder):
    return dynamic.cold_vehicle(folder)


def sequences(folder):
    """An event tree of a generic nuclear plant, whose sequences share most of their logic."""
    if not TRANS.exists():
        yield "not run: ", "it needs pwr/TRANS.xml under HIPHOPS_NC_CORPUS"
        return
    run = ours(
        TRANS, "--hazard", "INIT1/*", "--only", "probability", "--precision", "1e-3", "--json"
    )
    require(len(run.hazards), 29, 0)
    for hazard in run.hazards:
        wanted = TRANS_SEQUENCES.get(hazard["name"].removeprefix("INIT1/"), 0)
        ends = hazard["bounds"] or dict.fromkeys(("lower", "upper"), hazard["unavailability"])
        require(min(max(wanted, ends["lower"]), ends["upper"]), wanted, 1e-8)
        require(ends["lower"], ends["upper"], 1e-3)
    yield "TRANS, 29 sequences", run


CORPUS_ROWS = (probability, importance, primes, hard, samples)
ROWS = (
    standby,
    architecture,
    shared,
    largest,
    loops,
    modes,
    both,
    report,
    register,
    aadl,
    watch,
    changes,
    saves,
    explore,
    allocate,
    verify,
    tables,
    sequences,
    galileo,
    cold,
    *CORPUS_ROWS,
)


def main(names):
    rows = {row.__name__: row for row in ROWS}
    if unknown := set(names) - set(rows):
        sys.exit(f"no row {', '.join(unknown)}; choose from {', '.join(rows)}")
    # An installed package is compiled, and a checkout may not be.
    compileall.compile_dir(Path(hiphops_nc.__file__).parent, quiet=1)
    for name in names or rows:
        print(name, flush=True)
        if rows[name] in CORPUS_ROWS and not (ARALIA.is_dir() and shutil.which("scram")):
            print("  not run: it needs scram, and the Aralia trees under HIPHOPS_NC_CORPUS")
            continue
        with tempfile.TemporaryDirectory() as folder:
            for label, figure in rows[name](Path(folder)):
                print(f"  {label:32}{figure}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
