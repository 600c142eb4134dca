"""Real processes: killed, interrupted, run side by side, on Dask, and as an unknown user."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from bids_ictohub import caches
from bids_ictohub.workflow.resources import memory_budget, worker_count
from bids_ictohub.workflow.workers import WorkerDied, Workers
from tests.datasets_made import add_recording, digests, run

pytestmark = pytest.mark.xdist_group("processes")
ANALYSES = ("--analyses", "ste", "xcorr")
LABELS = ("01", "02", "03")
needs_two = pytest.mark.skipif(worker_count(None) < 2, reason="needs two processors")


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calm")
    for seed, label in enumerate(LABELS):
        for number in (1, 2):
            add_recording(folder / "bids", f"sub-{label}_task-ictal_run-{number}", seed=2 * seed + number)
    assert run(folder / "bids", folder / "out", *ANALYSES) == 0
    return folder / "bids", digests(folder / "out")


def start(root, out, *arguments):
    command = [
        sys.executable,
        "-m",
        "bids_ictohub",
        root,
        out,
        "participant",
        "--skip-bids-validation",
        *ANALYSES,
        *arguments,
    ]
    return subprocess.Popen(
        command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True, start_new_session=True
    )


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize(
    ("sent", "after"), [(signal.SIGKILL, "ste-*.npz"), (signal.SIGKILL, "*_nodes.tsv"), (signal.SIGINT, "ste-*.npz")]
)
def test_a_killed_run_resumes_to_the_same_bytes(calm, out, sent, after):
    root, expected = calm
    process = start(root, out, "--nprocs", "2")
    wait_for(lambda: any(out.rglob(after)))
    children = psutil.Process(process.pid).children(recursive=True)
    (os.kill if sent == signal.SIGKILL else os.killpg)(process.pid, sent)
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == (-9 if sent == signal.SIGKILL else 130) and "Traceback" not in errors
    wait_for(lambda: not any(child.is_running() and child.status() != "zombie" for child in children))
    assert run(root, out, *ANALYSES) == 0
    assert digests(out) == expected


@needs_two
def test_a_dead_worker_costs_nothing(calm, out):
    process = start(calm[0], out, "--nprocs", "2")
    wait_for(lambda: any(out.rglob("ste-*.npz")))
    next(child for child in psutil.Process(process.pid).children() if "LokyProcess" in " ".join(child.cmdline())).kill()
    process.communicate(timeout=180)
    assert process.returncode == 0 and digests(out) == calm[1]


@needs_two
def test_a_task_that_kills_its_worker_fails_alone():
    with Workers(2, None, None) as workers:
        found = dict(workers.map(lambda item: item or os._exit(1), [1, 0, 2, 3], "test"))
    assert isinstance(found.pop(0), WorkerDied) and found == {1: 1, 2: 2, 3: 3}


@needs_two
def test_memory_limits_how_many_run_at_once():
    def span(item):
        begin = time.time()
        time.sleep(0.2)
        return begin, time.time()

    with Workers(2, 1.0, None) as workers:
        times = np.array(sorted(value for _, value in workers.map(span, range(5), "test", lambda item: 6e8)))
    assert workers.count == 2 and (times[1:, 0] >= times[:-1, 1]).all()


def test_slurms_allocation_counts(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1000")
    assert (worker_count(None), worker_count(8), memory_budget(None)) == (1, 1, 0.8 * 1000 * 2**20)


def test_participant_jobs_share_one_folder(calm, out):
    processes = [start(calm[0], out, "--participant-label", label, "--nprocs", "1") for label in LABELS]
    assert [(process.communicate(timeout=300), process.returncode)[1] for process in processes] == [0, 0, 0]
    assert digests(out) == calm[1]


def test_dask_with_a_worker_killed_midway(calm, out, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--host",
            "127.0.0.1",
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        workers = [
            subprocess.Popen([*command, "--local-directory", tmp_path], stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            wait_for(lambda: len(cluster.scheduler.workers) == 2)
            process = start(calm[0], out, "--dask-scheduler", address)
            wait_for(lambda: any(out.rglob("ste-*.npz")))
            workers[0].kill()
            process.communicate(timeout=300)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert process.returncode == 0 and digests(out) == calm[1]


@pytest.mark.parametrize("fault", ["", "open to all", "a link"])
def test_without_a_home_the_cache_is_the_users_own(tmp_path, monkeypatch, fault):
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    usual = tmp_path / f"bids-ictohub-{os.getuid()}"
    if fault == "a link":
        usual.symlink_to(tmp_path)
    elif fault:
        usual.mkdir()
        usual.chmod(0o777)
    found = caches.cache_root.__wrapped__()
    assert (found == usual) == (not fault) and found.stat().st_mode & 0o777 == 0o700


def test_a_cache_of_another_owner_is_not_trusted(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("HOME", raising=False)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert caches.cache_root.__wrapped__() == tmp_path / "bids-ictohub"
    monkeypatch.setattr(os, "getuid", lambda: 54321)
    assert caches.cache_root.__wrapped__().name not in ("bids-ictohub", "bids-ictohub-54321")
