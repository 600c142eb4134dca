"""Real processes: killed, interrupted, run side by side, on Dask, and as an unknown user."""

import itertools
import json
import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from bids_ictohub import caches
from bids_ictohub.progress import progress
from bids_ictohub.workflow.resources import cgroup_limits, memory_budget, worker_count
from bids_ictohub.workflow.workers import SchedulerGone, WorkerDied, Workers, ending_together
from tests.support.datasets import NAMES, add_recording, digests, run, seizure_signal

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
        command,
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
        start_new_session=True,
        # A shell's background job ignores Ctrl-C, and its children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize(("sent", "after"), [(signal.SIGKILL, "*_nodes.tsv"), (signal.SIGINT, "ste-*.npz")])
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


def test_each_page_is_written_before_the_next_patient_is_analysed(calm):
    out = calm[0].with_name("out")
    for label, following in itertools.pairwise(LABELS):
        computed = [path.stat().st_mtime_ns for path in out.glob(f"sub-{following}/store/xcorr-*.npz")]
        assert len(computed) == 2 and (out / f"sub-{label}.html").stat().st_mtime_ns < min(computed)


def test_only_a_task_that_would_run_on_alone_is_moved_forward():
    assert ending_together([2, 1, 1, 2, 1, 1], 2) == [0, 1, 2, 3, 4, 5]
    assert ending_together([2, 2, 2, 2, 5], 2) == [0, 1, 4, 2, 3]
    assert ending_together([2, 2, 2, 2, 5], 1) == [0, 1, 2, 3, 4] and ending_together([], 2) == []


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
def test_workers_that_start_early_have_their_imports_and_leave_a_lone_first_task_here():
    def look(item):
        return os.getpid(), "colorsys" in sys.modules

    with Workers(2, None, None) as workers:
        workers.start(["colorsys"], tasks=2)
        first, shared, last = ([seen for _, seen in workers.map(look, range(count), "test")] for count in (1, 2, 1))
    assert first[0][0] == os.getpid()
    assert all(pid != os.getpid() and has_it for pid, has_it in (*shared, *last))


@needs_two
def test_no_worker_starts_early_for_fewer_tasks_than_workers():
    before = set(psutil.Process().children())
    with Workers(2, None, None) as workers:
        workers.start(["colorsys"], tasks=1)
        assert set(psutil.Process().children()) <= before


@needs_two
def test_a_worker_that_has_grown_is_kept():
    def grow(item):
        if item == 2:
            sys.ballast = b"x" * 400_000_000
        time.sleep(1.1 * (item == 2))  # loky looks once a second.
        return os.getpid()

    # One task at a time, so that the workers take turns.
    with Workers(2, 2.0, None) as workers:
        pids = [pid for _, pid in workers.map(grow, range(8), "test", lambda item: 2e9)]
        assert all(psutil.pid_exists(pid) for pid in pids) and len(set(pids)) <= 2


@needs_two
def test_memory_limits_how_many_run_at_once():
    def span(item):
        begin = time.time()
        time.sleep(0.2)
        return begin, time.time()

    with Workers(2, 1.0, None) as workers:
        times = np.array(sorted(value for _, value in workers.map(span, range(5), "test", lambda item: 6e8)))
    assert workers.count == 2 and (times[1:, 0] >= times[:-1, 1]).all()


def test_a_follow_up_runs_once_as_soon_as_all_that_it_waits_for_is_done_or_has_failed():
    items, follow_ups = [1, 0, 2, 4], [(10, [1, 0]), (20, [1, 4])]
    with Workers(1, None, None) as workers:
        order = [item for item, _ in workers.map(lambda item: 1 / item, items, "test", follow_ups=follow_ups)]
    assert order == [1, 0, 10, 2, 4, 20]


def test_slurms_allocation_counts(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1000")
    assert (worker_count(None), worker_count(8), memory_budget(None)) == (1, 1, 0.8 * 1000 * 2**20)


@pytest.mark.parametrize(
    ("line", "mount", "name"),
    [("0::", "", "memory.max"), ("7:cpu:/other\n4:memory:", "memory", "memory.limit_in_bytes")],
)
def test_the_jobs_own_cgroup_counts(tmp_path, line, mount, name):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(f"{line}/slurm/job_7/step_0\n")
    for group, limit in (("slurm/job_7/step_0", "max"), ("slurm/job_7", "8000"), ("slurm/job_8", "1"), ("", "900000")):
        (folder := tmp_path / "sys/fs/cgroup" / mount / group).mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(limit + "\n")
    assert list(cgroup_limits(tmp_path)) == [8000, 900000] and not list(cgroup_limits(tmp_path / "windows"))


def test_a_log_file_gets_plain_lines_with_the_time_left(monkeypatch, capsys):
    clock = iter([0, 0, 100, 100, 110, 400, 400])
    monkeypatch.setattr("bids_ictohub.progress.time", SimpleNamespace(monotonic=lambda: next(clock)))
    with progress("analysing", 3, total_cost=8) as advance:
        for cost in (2, 1, 5):
            advance(cost)
    assert capsys.readouterr().err.splitlines() == [
        "analysing: 0 of 3 after 0:00:00",
        "analysing: 1 of 3 after 0:01:40, about 0:05:00 left",
        "analysing: 3 of 3 after 0:06:40",
    ]


def test_a_long_seizure_weighs_more_in_the_time_left(root, out, monkeypatch):
    for label, duration in (("01", 10), ("02", 40), ("03", 20)):
        events = [{"onset": 5, "duration": duration, "trial_type": "seizure"}]
        add_recording(root, f"sub-{label}_task-ictal", seizure_signal(len(NAMES), 256, after=30), events=events)
    costs, plain = {}, Workers.map

    def watched(self, function, items, title, *measures, **later):
        if title == "analysing":
            costs.update((job.participant, measures[1]((job, task))) for job, task in items if task.analysis == "dtf")
        return plain(self, function, items, title, *measures, **later)

    monkeypatch.setattr(Workers, "map", watched)
    run(root, out, "--analyses", "dtf")
    assert [cost / costs["sub-01"] for cost in costs.values()] == pytest.approx([1, 4, 2])


def test_a_scheduler_that_goes_away_gives_one_message(calm, out, tmp_path):
    address = tmp_path / "scheduler.json"
    options = "--host", "127.0.0.1", "--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    command = sys.executable, "-m", "distributed.cli.dask_scheduler", *options, "--scheduler-file", address
    scheduler = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: address.exists() and address.read_text().endswith("}"))
        process = start(calm[0], out, "--dask-scheduler", json.loads(address.read_text())["address"])
        assert process.stderr.readline().startswith("reading: 0 of 3")
    finally:
        scheduler.kill()
        scheduler.wait()
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and errors.splitlines() == [f"error: {SchedulerGone()}"]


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


def test_a_user_without_a_home_or_a_name_can_run(calm, out, tmp_path):
    """As under Singularity, where the UID has no passwd entry."""
    program = "import pwd, sys; pwd.getpwuid = {}.__getitem__; from bids_ictohub.cli import run; run()"
    options = "participant", "--skip-bids-validation", "--participant-label", "01", "--analyses", "ei", "--nprocs", "1"
    variables = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
    command = sys.executable, "-c", program, calm[0], out, *options, "-v"
    finished = subprocess.run(command, env=variables | {"TMPDIR": str(tmp_path)}, capture_output=True, text=True)
    assert finished.returncode == 0 and (out / "sub-01.html").exists(), finished.stderr
