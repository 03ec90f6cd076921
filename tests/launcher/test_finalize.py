"""Ranks that finalize, abort or vanish while others, or their own threads, are busy."""
import signal
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from harness import BUILD, LINKS, PMSRUN, run, side_by_side, started

ENDINGS = BUILD / "tests/endings"
RAISES = """if True:
    import threading, time
    from mpi4py import MPI
    threading.Thread(target=time.sleep, args=[99], daemon=True).start()
    assert MPI.COMM_WORLD.rank != 0
    print(MPI.COMM_WORLD.allreduce(1))"""


def differing(cases, links, ranks=(4,)):
    return [["-n", count, "--link", link, ENDINGS, "differ", *case.split()]
            for count in ranks for link in links for case in cases]


JOBS = {
    "finalize": differing([f"finalize {call}"
                           for call in ("barrier", "allreduce", "bcast", "allgather")], LINKS),
    "thread": differing([f"finalize {call} ticking"
                         for call in ("allreduce", "allreduce-100", "bcast", "recv", "send")] +
                        ["finalize wait idle"], ["shm", "tcp"]),
    "others": differing(["barrier allreduce", "allreduce allreduce-2",
                         "allreduce-100 allreduce-200", "dup allgather", "allgather dup",
                         "barrier bcast"], ["shm", "emu"], ranks=(2, 5)),
    "listener": [["-n", 2, ENDINGS, "listener"]],
    "joined": [["-n", 2, ENDINGS, "joined"]],
    "python": [["-n", 3, "/usr/bin/python3", "-c", RAISES]],
    "vanish": [["-n", 3, "--link", link, "sh", "-c", f"{ENDINGS} vanish; sleep 99"]
               for link in ("shm", "emu")],
}


@pytest.fixture(scope="module")
def ended():
    """The commands of JOBS, with their results. A deadlock takes seconds, but no processor."""
    results = iter(side_by_side([command for group in JOBS.values() for command in group]))
    return {name: [next(results) for _ in group] for name, group in JOBS.items()}


def test_finalize_pairs_with_no_collective_and_waiting_for_it_is_a_deadlock(ended):
    for command, result in ended["finalize"]:
        assert (result.returncode, result.stdout) == (125, ""), command
        assert "rank 0 (s000): MPI_Finalize" in result.stderr, command


def test_a_thread_that_cannot_help_does_not_hide_that_deadlock(ended):
    for command, result in ended["thread"]:
        assert (result.returncode, result.stdout) == (125, ""), command
        assert "rank 0 (s000): MPI_Finalize" in result.stderr, command


def test_a_request_that_a_thread_may_still_cancel_is_no_deadlock(ended):
    [(_, result)] = ended["listener"]
    assert result.returncode == 0


def test_a_deadlock_that_a_signal_could_end_is_reported_once_and_the_job_goes_on():
    with ExitStack() as stack:
        command = [PMSRUN, "-n", 2, "--timeout", 30, ENDINGS, "signalled"]
        waiting = [stack.enter_context(started(*command, way))
                   for way in ("main", "other", "sigwait")]
        for job in waiting:
            assert job.stderr.readline().startswith("pmsrun: likely deadlock")
            assert "rank 0 (s000): MPI_Recv" in job.stderr.readline()
        time.sleep(1.5)
        for job in waiting:
            job.send_signal(signal.SIGUSR1)
            assert job.wait(30) == 0
            assert "deadlock" not in job.stderr.read()


def test_no_signal_handler_can_wake_a_thread_that_joins_another(ended):
    [(_, result)] = ended["joined"]
    assert result.returncode == 125


def test_no_rank_takes_another_collective_or_count_for_its_own(ended):
    for command, result in ended["others"]:
        assert result.stdout == "", command
        assert "disagree" in result.stderr or result.returncode == 125, (command, result.stderr)


def test_python_ranks_are_told_of_one_that_raised_an_exception(ended):
    [(_, result)] = ended["python"]
    assert (result.returncode, result.stdout) == (125, "")
    assert "AssertionError" in result.stderr and "rank 0 (s000): MPI_Finalize" in result.stderr


def test_waiting_for_a_rank_that_has_ended_inside_a_script_is_a_deadlock(ended):
    for command, result in ended["vanish"]:
        assert result.returncode == 125, command
        assert "rank 0 (s000): has ended without MPI_Finalize" in result.stderr


@pytest.mark.parametrize("obstacle", ["reader", "writer"])
@pytest.mark.parametrize("end, status", [("finalize", 0), ("abort", 3), ("error", 6)])
def test_a_stream_that_a_thread_holds_delays_no_end_and_loses_no_other(obstacle, end, status):
    assert run(PMSRUN, "-n", 1, ENDINGS, obstacle, end, timeout=20).returncode == status
    assert Path("file").read_text() == "kept\n"


@pytest.mark.parametrize("option", ["--strict", "--report=report.html"])
def test_a_callback_may_finalize_inside_a_call_that_is_observed(option):
    assert run(PMSRUN, "-n", 2, option, ENDINGS, "handler").returncode == 0
