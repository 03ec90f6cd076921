"""Signals, time-outs, and what outlives a job."""
import fcntl
import os
import shutil
import signal
import socket
import struct
import termios
from contextlib import ExitStack
from pathlib import Path

import pytest
from harness import (PMSRUN, SCENARIO, all_end, eventually, output, process_ids, run, started,
                     state_of)

ways = pytest.mark.parametrize("way", [[], ["--link", "tcp"], ["--copies", "2"]],
                               ids=["shm", "tcp", "copies"])
IDLE = "while :; do sleep 0.05 2>/dev/null || true; done"
# Bounded, so that a test that fails leaves nothing for long.
AWAIT_GO = "for i in $(seq 600); do [ -e go ] && break; sleep 0.05; done"


def first_lines(job, way):
    """Of a job with one rank, or of its copies."""
    return [job.stdout.readline() for _ in range(2 if "--copies" in way else 1)]


@ways
def test_a_stopped_rank_is_woken_to_end(way):
    with started(PMSRUN, "-n", 1, *way, "--grace", 600, "sh", "-c",
                 "echo $$; kill -STOP $$") as job:
        ranks = list(map(int, first_lines(job, way)))
        assert eventually(lambda: set(map(state_of, ranks)) == {"T"})
        job.terminate()
        assert job.wait(20) == 143


@pytest.mark.parametrize("way, number", [
    ([], signal.SIGTERM), ([], signal.SIGHUP), ([], signal.SIGINT),
    (["--link", "tcp"], signal.SIGTERM), (["--copies", "2"], signal.SIGTERM)])
def test_a_rank_that_ignores_the_signal_is_killed_after_the_grace_time(way, number):
    with started(PMSRUN, "-n", 1, *way, "sh", "-c", f"trap '' TERM HUP INT; echo $$; {IDLE}",
                 env={**os.environ, "PMS_GRACE": "0.1"}) as job:
        ranks = list(map(int, first_lines(job, way)))
        job.send_signal(number)
        assert job.wait(20) == 128 + number
        assert f"0.1 s after signal {number}; --grace" in job.stderr.read()
    assert all_end(ranks)


@pytest.mark.parametrize("link", ["shm", "tcp"])
def test_a_checkpoint_is_finished_though_its_script_and_another_rank_die_at_once(link):
    Path("program").write_text(f"trap 'sleep 1.3; echo saved; exit' TERM; echo ready; {IDLE}")
    script = "[ $PMS_RANK = 0 ] || { echo ready; exec sleep 60; }; sh program; true"
    with started(PMSRUN, "-n", 2, "--link", link, "sh", "-c", script) as job:
        assert job.stdout.readline() == job.stdout.readline() == "ready\n"
        job.terminate()
        assert (job.wait(20), job.stdout.read()) == (143, "saved\n")


@pytest.mark.parametrize("link", ["shm", "tcp"])
def test_a_checkpoint_is_finished_though_the_reader_has_gone_meanwhile(link):
    save = "echo saving; until [ -e go ]; do sleep 0.02; done; seq 99999; touch saved; exit"
    with started(PMSRUN, "-n", 1, "--link", link, "sh", "-ec",
                 f"trap '{save}' TERM; echo ready; {IDLE}") as job:
        job.stdout.readline()
        job.terminate()
        assert job.stdout.readline() == "saving\n"
        job.stdout.close()
        Path("go").touch()
        job.wait(20)
    assert Path("saved").exists()


def test_the_grace_time_ends_when_the_others_only_wait_for_a_dead_rank():
    with started(PMSRUN, "-n", 3, "--grace", 600, SCENARIO, "last-dies") as job:
        process_ids(job, 3)
        job.terminate()
        assert job.wait(30) == 143


@ways
def test_every_other_signal_reaches_the_ranks(way):
    names = "USR1 USR2 ALRM VTALRM PROF XCPU XFSZ CONT WINCH URG IO PWR SYS ABRT RTMIN RTMAX"
    program = "$SIG{$_} = sub { print qq($_[0]\\n) } for @ARGV; print qq(ready\\n); sleep 1 while 1"
    with started(PMSRUN, "-n", 1, *way, "--timeout", 60, "perl", "-e", program,
                 *names.split()) as job:
        first_lines(job, way)
        for name in names.split():
            job.send_signal(getattr(signal, "SIG" + name))
            assert set(first_lines(job, way)) == {name + "\n"}


def test_forwarding_can_be_switched_off():
    with started(PMSRUN, "-n", 1, "--forward-signals", "none", "sh", "-c",
                 "echo; exec sleep 60") as job:
        job.stdout.readline()
        job.send_signal(signal.SIGUSR1)
        job.terminate()
        assert job.wait(20) == 143


def is_nearly_full(pipe):
    return struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))[0] > 16384


def test_a_reader_that_takes_nothing_cannot_keep_a_job_from_ending():
    with ExitStack() as stack:
        jobs = [stack.enter_context(started(PMSRUN, "-n", 1, *options.split(), "sh", "-c",
                                            "yes >&2 & yes"))
                for options in ["", "--link tcp --timeout 0.3", "--copies 2 --timeout 0.3"]]
        assert eventually(lambda: is_nearly_full(jobs[0].stdout) and is_nearly_full(jobs[0].stderr))
        jobs[0].terminate()
        assert [job.wait(30) for job in jobs] == [143, 124, 124]


@ways
def test_the_time_out_can_come_from_the_environment(way):
    result = run("env", "MPIEXEC_TIMEOUT=0.1", PMSRUN, "-n", 1, *way, "sleep", 50)
    assert result.returncode == 124
    assert "time-out of 0.1 s" in result.stderr


def test_a_time_out_of_0_is_none_and_overrules_the_environment():
    output("env", "MPIEXEC_TIMEOUT=0.01", PMSRUN, "-n", 1, "--timeout", 0, "sleep", 0.2)


def test_the_time_outs_signal_and_grace_time_can_be_chosen():
    result = run("env", "MPIEXEC_TIMEOUT_SIGNAL=WINCH", "OMPI_MCA_odls_base_sigkill_timeout=0.1",
                 PMSRUN, "-n", 1, "--timeout", 0.1, "sleep", 50)
    assert result.returncode == 124
    assert f"0.1 s after signal {signal.SIGWINCH}" in result.stderr


@pytest.mark.parametrize("link", ["shm", "tcp"])
def test_the_state_and_stacks_are_reported_at_the_time_out(link):
    result = run(PMSRUN, "-n", 1, "--link", link, "--timeout", 0.3, "--report-state-on-timeout",
                 "--get-stack-traces", "sleep", 50)
    assert (result.returncode, result.stdout) == (124, "")
    assert "rank 0 (s000): not waiting in MPI" in result.stderr
    stack = result.stderr.partition("the stack of rank 0 (s000):\n")[2]
    assert ("#0 " if shutil.which("gdb") else "cannot run 'gdb'") in stack


@pytest.mark.parametrize("command, failure, status", [
    ([PMSRUN, "--enable-recovery"], "kill -9 $$", 0),
    ([PMSRUN, "-disable-auto-cleanup", "--link", "tcp"], "exit 3", 3),
    (["env", "OMPI_MCA_orte_abort_on_non_zero_status=0", PMSRUN], "exit 3", 0),
])
def test_the_others_can_be_left_to_run_on_after_a_failure(command, failure, status):
    result = run(*command, "-n", 2, "sh", "-c",
                 f"[ $PMS_RANK = 0 ] || {failure}; sleep 0.5; echo on")
    assert (result.returncode, result.stdout) == (status, "on\n")
    assert "pmsrun: rank 1" in result.stderr


def test_but_not_to_wait_for_the_failed_rank_for_ever():
    result = run(PMSRUN, "-n", 3, "--enable-recovery", SCENARIO, "exit", 3)
    assert result.returncode == 3
    assert "cannot go on without the failed one" in result.stderr


def test_all_exit_codes_can_be_printed():
    result = run(PMSRUN, "-n", 3, "-print-all-exitcodes", "-disable-auto-cleanup", "sh", "-c",
                 "exit $PMS_RANK")
    host = socket.gethostname()
    assert result.stdout == f"[mpiexec@{host}] Exit codes: [{host}] 0,256,512\n"


@ways
def test_detached_children_outlive_a_job_that_succeeds(way):
    Path("child").write_text(f"{AWAIT_GO}; touch $1.$PMS_COPY")
    output(PMSRUN, "-n", 1, *way, "sh", "-c", """exec >/dev/null 2>&1
           nohup sh child nohup & setsid sh child setsid & (sh child forked &)""")
    Path("go").touch()
    assert eventually(lambda: all(Path(f"{name}.0").exists()
                                  for name in ["nohup", "setsid", "forked"]))


def test_a_child_that_keeps_the_output_holds_up_nobody_and_may_still_write():
    script = f"({AWAIT_GO}; echo late && echo late >&2 && touch $0.done) & echo soon &"
    logged = {"shm": "soon\nlate\n", "tcp": "soon\n"}
    with ExitStack() as stack:
        jobs = [stack.enter_context(started(PMSRUN, "-n", 1, "--link", link, "sh", "-c", script,
                                            link, stdout=stack.enter_context(open(link, "w"))))
                for link in logged]
        for job in jobs:
            errors = job.communicate(timeout=20)[1]
            assert (job.returncode, "discarded" in errors) == (0, True)
    Path("go").touch()
    assert eventually(lambda: all(Path(f"{link}.done").exists() and Path(link).read_text() == text
                                  for link, text in logged.items()))


@ways
def test_a_failed_job_leaves_no_child_even_in_another_process_group(way):
    script = """nohup sleep 60 >/dev/null 2>&1 & echo $!
                timeout 60 sh -c 'echo $$; touch $PMS_COPY; exec sleep 60' &
                until [ -e $PMS_COPY ]; do sleep 0.02; done; exit 3"""
    result = run(PMSRUN, "-n", 1, *way, "sh", "-c", script)
    children = list(map(int, result.stdout.split()))
    assert (result.returncode, len(children)) == (3, 4 if "--copies" in way else 2)
    assert all_end(children)


@ways
def test_a_killed_launcher_takes_children_that_have_closed_their_descriptors(way):
    program = "import subprocess as s; p = s.Popen(['sleep', '60']); print(p.pid); p.wait()"
    with started(PMSRUN, "-n", 1, *way, "/usr/bin/python3", "-c", program) as job:
        children = list(map(int, first_lines(job, way)))
        job.kill()
    assert all_end(children)
