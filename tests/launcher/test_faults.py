import os
import signal

import pytest
from harness import (LINKS, PMSRUN, SCENARIO, SOURCE, SYSTEM, all_end, eventually, output,
                     process_ids, run, side_by_side, started, state_of)
from stopped_clock import StoppedClock, let_rest


@pytest.mark.parametrize("scenario, status, message", [
    ("exit 3", 3, "rank 31 (s133) exited with status 3"),
    ("exit 0", 1, "rank 31 (s133) exited with status 0 without calling MPI_Finalize"),
    ("return 3", 3, "rank 31 (s133) exited with status 3"),
    ("abort 7", 7, "rank 31 (s133): MPI_Abort: called with status 7"),
    ("abort 256", 1, "rank 31 (s133) aborted the job"),
    ("raise 11", 139, "rank 31 (s133) was killed by signal 11"),
    ("bad-rank", 6, "rank 31 (s133): MPI_Send: there is no rank 32 in a communicator of 32"),
    ("truncate", 15,
     "rank 5 (s011): MPI_Recv: 4096 bytes from rank 4, tag 7, do not fit a 1024-byte buffer"),
    ("no-init", 16, "MPI_Barrier: called before MPI_Init"),
])
def test_a_failure_gives_its_status_and_cause_every_time(scenario, status, message):
    for command, result in side_by_side([["-n", 32, "--link", link, SCENARIO, *scenario.split()]
                                         for link in LINKS * 3]):
        assert result.returncode == status, command
        assert message in result.stderr, command


def parent_of(process):
    with open(f"/proc/{process}/stat") as facts:
        return int(facts.read().rpartition(")")[2].split()[1])


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("scenario", ["hang", "deaf"])
def test_a_killed_rank_ends_the_job_in_two_seconds_and_leaves_nothing(link, scenario):
    clock = StoppedClock()
    with started(*clock.pmsrun, "-n", 32, "--link", link, SCENARIO, scenario) as job:
        ranks = process_ids(job, 32)
        with open(f"/proc/{ranks[5]}/maps") as maps:
            shared = [line for line in maps if line.split()[1].endswith("s")]
        starter = parent_of(ranks[5])  # pmsrun, or its daemon.
        clock.stop()
        os.kill(ranks[5], signal.SIGKILL)
        assert eventually(lambda: not os.path.exists(f"/proc/{ranks[5]}"), 30)
        assert eventually(lambda: state_of(starter) in "SZ", 30)
        clock.let_pass(2, [job.pid])
        assert job.wait(30) == 137
        assert "rank 5 (s011) was killed by signal 9" in job.stderr.read()
    assert all_end(ranks.values(), seconds=0)
    assert shared and all("/memfd:" in line for line in shared)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_no_rank_survives_a_signal_to_the_launcher_even_behind_a_script(number):
    with started(PMSRUN, "-n", 8, "sh", "-c", f"{SCENARIO} hang; true") as job:
        ranks = process_ids(job, 8)
        job.send_signal(number)
        assert job.wait(10) == (-number if number == signal.SIGKILL else 128 + number)
    assert all_end(ranks.values())


def test_the_first_ctrl_c_is_the_programs_and_the_second_kills():
    with started(PMSRUN, "-n", 8, SCENARIO, "deaf") as job:
        ranks = process_ids(job, 8)
        job.send_signal(signal.SIGINT)
        let_rest([job.pid], times=10)
        assert job.poll() is None
        job.send_signal(signal.SIGINT)
        assert job.wait(10) == 130
    assert all_end(ranks.values(), seconds=0)


def test_ctrl_z_stops_the_ranks_until_the_job_goes_on():
    with started(PMSRUN, "-n", 2, SCENARIO, "hang") as job:
        processes = [job.pid, *process_ids(job, 2).values()]
        job.send_signal(signal.SIGTSTP)
        assert eventually(lambda: set(map(state_of, processes)) == {"T"})
        job.send_signal(signal.SIGCONT)
        assert eventually(lambda: set(map(state_of, processes)) == {"S"})


def test_an_abort_with_0_ends_the_job_with_0():
    result = run(PMSRUN, "-n", 2, SCENARIO, "abort", 0)
    assert (result.returncode, "rank 1 (s001) aborted the job" in result.stderr) == (0, True)


def test_a_rank_that_never_joins_is_named():
    result = run(PMSRUN, "-n", 4, "sh", "-c", f"[ $PMS_RANK = 2 ] || exec {SCENARIO} hello")
    assert result.returncode == 1
    assert "rank 2 (s010) exited without calling MPI_Init" in result.stderr


@pytest.mark.parametrize("compiler, cause", [
    ("mpicc.mpich -Wl,--disable-new-dtags,-rpath,{libraries}", "is linked to MPICH"),
    ("mpicc.openmpi -Wl,--disable-new-dtags,-rpath,{libraries}", "loads Open MPI's own library"),
])
def test_an_mpi_that_we_cannot_stand_in_for_never_runs_as_separate_jobs(compiler, cause):
    output(*compiler.format(libraries=SYSTEM).split(), SOURCE / "examples/ising.c", "-lm")
    for _, result in side_by_side([["-n", 4, "-x", "PMS_PRELOAD=0", "./a.out", 4, 1]] * 3):
        assert result.returncode == 1
        assert cause in result.stderr
        assert "sweep" not in result.stdout
