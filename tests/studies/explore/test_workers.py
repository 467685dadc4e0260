"""Other processes give the front that this one does, also when some are lost."""

import multiprocessing
import os
import subprocess
import sys
import time

import psutil
import pytest

from hiphops_nc import LimitError, ModelError, Settings, analyse, explore, sweep
from hiphops_nc.studies.explore.search import evaluation
from hiphops_nc.studies.workers import processes
from hiphops_nc.studies.workers.deadline import Deadline
from tests.design_spaces import chain
from tests.written_models import model_of


@pytest.fixture
def local(monkeypatch):
    """A model whose space takes many batches, and its front found in this process."""
    monkeypatch.setattr(evaluation, "_LARGEST_BATCH", 16)
    model = chain(6)
    return model, explore(model)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes on loopback, with a client to watch them."""
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            protocol="tcp",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as scheduler,
        distributed.Client(scheduler, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command += ["--no-nanny", "--nthreads=1", f"--local-directory={tmp_path}"]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        processes = [
            subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) for _ in "12"
        ]
        try:
            client.wait_for_workers(2, timeout=90)
            yield scheduler, client, processes
        finally:
            for process in processes:
                process.kill()
                process.wait()


def after_batches(count, action):
    """A progress function that acts once, when so many batches have come back."""
    seen = []

    def progress(message):
        if message.startswith("Evaluated"):
            seen.append(message)
            if len(seen) == count:
                action()

    return progress


def test_a_cluster_that_loses_workers_gives_the_local_front(local, cluster, monkeypatch):
    model, expected = local
    scheduler, client, processes = cluster
    address = scheduler.scheduler_address
    axis = "time=100:1000:20"
    assert sweep(chain(2), axis, scheduler=address) == sweep(chain(2), axis)
    uncertain = model_of("""
        parameters: {p: {beta: {alpha: 2, beta: 9}}}
        malfunctions: {a: {probability: p}, b: {rate: p / 1 year}}
        hazards: {H: a XOR b}
    """)
    there, at_home = (
        analyse(uncertain, Settings(samples=5000, scheduler=each)) for each in (address, None)
    )
    assert there.hazards == at_home.hazards

    here = []
    screen = evaluation.Evaluator.screen
    monkeypatch.setattr(
        evaluation.Evaluator, "screen", lambda *given: here.append(1) or screen(*given)
    )
    result = explore(model, scheduler=address, progress=after_batches(2, processes[0].kill))
    assert result == expected
    assert processes[0].wait(10) != 0
    assert len(client.nthreads()) == 1
    assert len(here) < 5, "nearly all of the 46 batches ran on the cluster"

    # With its last worker gone too, the rest is done here.
    result = explore(model, scheduler=address, progress=after_batches(2, processes[1].kill))
    assert result == expected


@pytest.mark.parametrize("lose_one", [False, True])
def test_local_processes_give_the_same_front(local, monkeypatch, lose_one):
    model, expected = local
    monkeypatch.setattr(processes, "START_UP", 0)
    before = set(psutil.Process().children())

    def look():
        started = set(psutil.Process().children()) - before
        pool = [child for child in started if "spawn_main" in " ".join(child.cmdline())]
        assert len(pool) == 2
        if lose_one:
            pool[0].kill()

    assert explore(model, jobs=2, progress=after_batches(1, look)) == expected


def test_a_batch_that_outlasts_the_deadline_is_abandoned(monkeypatch):
    monkeypatch.setattr(processes, "START_UP", 0)
    pool = processes.Processes(3600, 2)
    with pytest.raises(LimitError, match="time limit"):
        list(pool.run(sleep_for, [1, 2], Deadline.after(0.2)))
    pool.close()
    assert not multiprocessing.active_children()


def sleep_for(seconds, _):
    time.sleep(seconds)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ModelError, match=r"hiphops-nc\[cluster\]"):
        explore(chain(2), scheduler="tcp://127.0.0.1:1")


@pytest.mark.parametrize(
    ("package", "words"),
    [("raise ImportError", "has no hiphops-nc"), ("__version__ = '9.9'", "has hiphops-nc 9.9")],
)
def test_a_worker_with_other_code_is_named(cluster, tmp_path, package, words):
    scheduler, client, _ = cluster
    (tmp_path / "hiphops_nc").mkdir()
    (tmp_path / "hiphops_nc/__init__.py").write_text(package)
    client.run(exec, f"import sys; sys.path.insert(0, {str(tmp_path)!r})", {})
    with pytest.raises(ModelError, match=f"the Dask worker at .* {words}"):
        explore(chain(2), scheduler=scheduler.scheduler_address)
