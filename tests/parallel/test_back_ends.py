"""Behaviour that serial, local and MPI jobs have in common."""

import sys
from pathlib import Path

import pytest

CONTRACT = Path(__file__).with_name("contract.py").read_text()
both_back_ends = pytest.mark.parametrize("ranks", [0, 2], ids=["processes", "mpi"])
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")


@pytest.mark.parametrize(("ranks", "jobs", "count"), [(0, 1, 1), (0, 2, 2), (0, 3, 3), (2, 1, 2), (3, 8, 3)])
def test_the_contract_holds(start, ranks, jobs, count):
    run = start(CONTRACT + f"sys.stdout.write(str(coordinate(check_everything, {jobs})))", ranks).finish()
    assert (run.status, run.err) == (0, "")
    assert run.out == str(count) * max(ranks, 1)


@both_back_ends
def test_an_error_does_not_wait_for_long_tasks(start, ranks):
    source = """
        def task(_, seconds):
            time.sleep(seconds)
            raise KeyError("no such sensor")
        def job():
            with share(None) as workers:
                list(workers.as_completed(task, [600, 0]))
        coordinate(job, 2)
    """
    run = start(source, ranks).finish()
    assert run.status != 0
    assert "KeyError: 'no such sensor'" in run.err


@needs_signals
@pytest.mark.parametrize(("ranks", "victim"), [(0, 0), (2, 0), (2, 1)], ids=["process", "rank", "stand-in"])
def test_a_killed_worker_ends_the_job(start, ranks, victim):
    source = f"""
        def task(_, item):
            if item == {victim}:
                os.kill(os.getpid(), signal.SIGKILL)
        def job():
            with share(None) as workers:
                workers.map(task, range(6))
        coordinate(job, 2)
    """
    run = start(source, ranks).finish()
    assert run.status != 0
    assert "signal 9" in run.out + run.err


@both_back_ends
def test_the_caller_does_an_item_and_holding_the_gil_keeps_no_other_back(start, ranks):
    source = """
        import ctypes
        def task(mark, waits):
            if not waits:
                return Path(mark).touch()
            libc, deadline = ctypes.PyDLL(None), time.monotonic() + 10  # its calls keep the GIL
            while libc.access(mark.encode(), 0) and time.monotonic() < deadline:
                libc.usleep(1000)
            return os.getpid() if time.monotonic() < deadline else "stalled"
        def job():
            sys.setswitchinterval(100)
            with share("mark") as workers:
                print(workers.map(task, [True, False]) == [os.getpid(), None])
        coordinate(job, 2)
    """
    run = start(source, ranks).finish()
    assert (run.status, run.out, run.err) == (0, "True\n", "")


@needs_signals
@both_back_ends
def test_a_map_completes_when_every_process_gets_ctrl_c(start, ranks):
    source = """
        def task(coordinator, item):
            os.kill(coordinator, signal.SIGINT)
            os.kill(os.getpid(), signal.SIGINT)
            return item
        def job():
            signal.signal(signal.SIGINT, lambda *_: None)
            with share(os.getpid()) as workers:
                print(workers.map(task, range(2)), workers.map(task, range(4)))
        coordinate(job, 2)
    """
    run = start(source, ranks).finish()
    assert (run.status, run.out, run.err) == (0, "[0, 1] [0, 1, 2, 3]\n", "")
