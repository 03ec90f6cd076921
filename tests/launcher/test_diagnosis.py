"""The deadlock report, --strict, pms-compare and the page of calls."""
import re
import signal
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from harness import (BUILD, ISING, LINKS, PMSRUN, SCENARIO, SOURCE, output, process_ids, run,
                     side_by_side, started)
from stopped_clock import StoppedClock, let_rest

COMPARE = BUILD / "bin/pms-compare"


@contextmanager
def a_job_on_each_link(pmsrun, *arguments):
    """Each with the ids that its four ranks print."""
    with ExitStack() as stack:
        jobs = [stack.enter_context(started(*pmsrun, "-n", 4, "--link", link, SCENARIO, *arguments))
                for link in LINKS]
        yield {job: process_ids(job, 4) for job in jobs}


def test_a_deadlock_ends_the_job_in_five_seconds_and_says_who_waits_for_whom():
    clock = StoppedClock()
    with a_job_on_each_link(clock.pmsrun, "deadlock", 1 << 20) as jobs:
        clock.stop()
        # The ranks date their reports by the real clock.
        clock.let_pass(5, [each for job in jobs for each in [job.pid, *jobs[job].values()]],
                       may_run_ahead=False)
        for job in jobs:
            assert job.wait(30) == 125
            report = job.stderr.read()
            assert "deadlock" in report
            assert "rank 1 (s001): MPI_Send on MPI_COMM_WORLD: sends to rank 0, tag 7" in report
            assert re.search(r" 3( \(s011\))?: MPI_Finalize", report)


def test_strict_catches_the_same_program_when_buffering_hides_it():
    assert run(PMSRUN, "-n", 2, SCENARIO, "send-first", 8).returncode == 0
    assert "deadlock" in run(PMSRUN, "-n", 2, "--strict", SCENARIO, "send-first", 8).stderr


@pytest.mark.parametrize("way, calls", enumerate([
    ("MPI_Reduce, root 0, MPI_SUM, 4 bytes", "MPI_Reduce, root 1, MPI_SUM, 4 bytes"),
    ("MPI_SUM", "MPI_MAX"), ("4 bytes", "8 bytes"), ("MPI_Reduce,", "MPI_Ireduce,")]))
def test_strict_names_collectives_that_disagree(way, calls):
    result = run(PMSRUN, "-n", 3, "--strict", SCENARIO, "disagree", way)
    assert result.returncode == 1
    assert any("disagree" in line and all(call in line for call in calls)
               for line in result.stderr.splitlines()), result.stderr


def test_a_thread_that_could_act_is_no_deadlock_but_two_that_wait_are():
    results = side_by_side([["-n", 2, SCENARIO, "threads", seconds] for seconds in (4, 0)])
    assert [result.returncode for _, result in results] == [0, 125]


def test_threads_that_wait_are_a_deadlock_in_whatever_order_they_wake():
    results = side_by_side([["-n", 2, SCENARIO, "threads", 0]] * 12)
    assert {result.returncode for _, result in results} == {125}


def test_a_slow_job_is_left_alone_and_shows_its_waits_on_a_signal():
    with a_job_on_each_link([PMSRUN], "hang") as jobs:
        # Each nap is a quarter of a second, and a deadlock would be found after 2 s.
        let_rest([ranks[rank] for ranks in jobs.values() for rank in (1, 2, 3)], times=14)
        for job in jobs:
            job.send_signal(signal.SIGQUIT)
        for job in jobs:
            assert [job.stderr.readline() for _ in range(3)][1:] == [
                "  rank 0 (s000): not waiting in MPI\n",
                "  ranks 1 to 3: MPI_Recv on MPI_COMM_WORLD: receives from any rank, tag 99, on "
                "MPI_COMM_WORLD\n"]
            job.terminate()
            assert job.wait(30) == 143


def test_compare_runs_a_program_of_ours_under_both_libraries():
    output(BUILD / "bin/pmscc", SOURCE / "examples/ising.c", "-lm")
    assert output(COMPARE, "-n", 4, "./a.out", 8, 10) == "The runs agree.\n"
    output(BUILD / "bin/pmscc", "-xc", "-", input="""#include <mpi.h>
        #include <stdio.h>
        int main() { char text[256]; int n; MPI_Get_library_version(text, &n); puts(text); }""")
    assert "Open MPI: Open MPI v" in run(COMPARE, "./a.out").stdout
    assert run(COMPARE, ISING, 3).returncode == 2


def test_compare_runs_a_program_for_mpich_under_mpich():
    output("mpicc.mpich", SOURCE / "tests/compat/which.c")
    assert "  MPICH:    2 on another\n  PMS-MPI:  2 on PMS-MPI" in run(COMPARE, "./a.out").stdout


@pytest.mark.parametrize("options, status", [
    ([], 1), (["--tolerance", "1e-9"], 1), (["--tolerance", "1e-5"], 0), (["--ignore", "^x ="], 0)])
def test_compare_holds_numbers_in_files_to_the_tolerance_and_keeps_what_was_there(options, status):
    Path("data").write_text("old\n")
    result = run(COMPARE, "-n", 1, "--file", "data", *options, "sh", "-c",
                 "echo x = 1.00000${PMS_SIZE:-0}D+00 >>data")
    assert result.returncode == status
    assert ("data, line 2" in result.stdout) == bool(status)
    assert Path("data.before").read_text() == "old\n"


def test_the_page_of_calls_is_current_and_true():
    output("env", "PMS_FACE=openmpi", "python3", SOURCE / "libmpi_pms/abi/generate.py",
           "manual", "calls.md")
    page = Path("calls.md").read_text()
    assert page == (SOURCE / "docs/calls.md").read_text()
    rows = [line.split("|") for line in page.splitlines() if line.startswith("| ")]
    cells = [re.sub(r"`(\w+)`\\\*", r"`\1` `\1_c`", "".join(row[column] for row in rows))
             for column in (2, 3)]
    listed = [set(re.findall(r"`(\w+)`", cell)) for cell in cells]
    symbols = output("nm", "-D", "--defined-only", BUILD / "lib/libmpi_pms.so")
    assert listed[0] | listed[1] == set(re.findall(r" PMPI_([A-Z][a-z_]\w*)", symbols)) - {
        *re.findall(r" PMPI_(\w+_f(?:08)?|[A-Z_0-9]+)$", symbols, re.M), "Session_set_info",
        "Get_version_4_1"}
    world = ", ".join(["&ompi_mpi_comm_world"] * 13)
    output(BUILD / "bin/pmscc", "-std=c89", "-w", "-xc", "-", input="""
        extern char ompi_mpi_comm_world, ompi_mpi_errors_return;
        int main() {
          MPI_Init(0, 0);
          MPI_Comm_set_errhandler(&ompi_mpi_comm_world, &ompi_mpi_errors_return);
          return """ + " || ".join(f"MPI_{name}({world}) != 52" for name in listed[1]) + "; }")
    output("./a.out")
