"""The real command, on several workers and ranks, and killed."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

from tests.support import MPIEXEC, WSNSIM, invoke, run_command

pytestmark = pytest.mark.usefixtures("undrawn")
needs_mpi = pytest.mark.skipif(not Path(MPIEXEC).exists(), reason="needs the mpich wheel")

# The first three runs are the plug-in's, and each worker is handed one of them at the start.
EXPERIMENT = (
    *("compare", "leach", "--set", "sensors.radius=60", "--set", "sensors.energy=0.1"),
    *("--policy", "mine.py:Logged", "--policy", "random,rounds=20"),
    *("--protocol", "leach", "--protocol", "leach,p=0.2", "--protocol", "direct"),
    *("--sweep", "sensors.count=20,40", "--seeds", "10"),
)
FAILING = ("--policy", "mine.py:Logged,fail_while=mine.py")


def results(folder):
    """All but the timings, as text."""
    runs = pd.read_csv(Path(folder, "runs.csv"), dtype=str).drop(columns="seconds")
    return [
        runs.to_csv(),
        *(Path(folder, name).read_text() for name in ("table.csv", "tests.csv", "curves.csv")),
    ]


def on_one_job(*flags):
    done = invoke(*EXPERIMENT, *flags, "--jobs", 1, "--out", "alone")
    assert done.exit_code == bool(flags) and pd.read_csv("alone/runs.csv").lifetime.nunique() > 30
    return results("alone")


@pytest.fixture
def undisturbed(desk):
    return on_one_job()


def test_two_jobs_give_the_results_of_one(desk):
    assert invoke(*EXPERIMENT, *FAILING, "--jobs", 2, "--out", "out").exit_code == 1
    assert results("out") == on_one_job(*FAILING)


@needs_mpi
@pytest.mark.parametrize(("ranks", "flags"), [(2, ()), (3, FAILING)])
def test_mpi_gives_the_results_and_status_of_one_job_and_every_rank_does_runs(desk, ranks, flags):
    done = run_command(*EXPERIMENT, *flags, "--out", "out", ranks=ranks)
    assert done.returncode == done.stderr.count("60 of the runs failed") == bool(flags), done.stderr
    assert done.stdout.count("Wrote") == 1
    assert set(desk.calls()) == set(map(str, range(ranks)))
    assert results("out") == on_one_job(*flags)


def wait_until(is_time, process):
    while not is_time():
        assert process.poll() is None
        time.sleep(0.005)


@pytest.fixture
def start():
    started = []

    def start_until(is_time, *flags):
        """Start the experiment, and return as soon as `is_time()`."""
        command = [WSNSIM, *EXPERIMENT, "--out", "out", *flags]
        started.append(
            process := subprocess.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True)
        )
        wait_until(is_time, process)
        return process

    yield start_until
    for process in started:
        if process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def stored():
    return {path.name: path.stat().st_mtime_ns for path in Path("out/store/runs").glob("[!.]*.npz")}


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_killed_at_several_moments_it_ends_with_the_same_table(undisturbed, start):
    kept = {}
    for is_time, jobs in (
        (Path("out/store").exists, "1"),
        (stored, "1"),
        (lambda: len(stored()) >= 60, "2"),
        (Path("out/runs.csv").exists, "1"),
    ):
        process = start(is_time, "--jobs", jobs)
        process.kill()
        assert process.wait() == -signal.SIGKILL
        assert stored().items() >= kept.items()
        kept = stored()
    assert invoke(*EXPERIMENT, "--jobs", 1, "--out", "out").exit_code == 0
    assert results("out") == undisturbed and stored() == kept


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_second_command_is_refused_while_the_first_works(undisturbed, start, monkeypatch):
    monkeypatch.setattr("wsnsim.experiments.store.LOCK_WAIT_SECONDS", 0.05)
    first = start(stored, "--jobs", "1")
    first.send_signal(signal.SIGSTOP)
    for arguments in (("compare", "trio.toml", "--out", "out"), ("report", "out")):
        refused = invoke(*arguments)
        assert refused.exit_code == 2 and "Another wsnsim command is working in out" in refused.stderr
    first.send_signal(signal.SIGCONT)
    wait_until(Path("out/summary.json").exists, first)
    assert results("out") == undisturbed
