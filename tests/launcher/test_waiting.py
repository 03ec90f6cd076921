"""Ranks that have to wait. What that costs is for pms-bench to measure."""
import os
import signal
import time
from pathlib import Path

import pytest
from harness import (LINKS, PMSRUN, SCENARIO, eventually, output, process_ids, started, state_of,
                     unshare)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("ranks", [2, 32])
def test_ranks_that_wait_for_a_sleeping_one_sleep_too(link, ranks):
    with started(PMSRUN, "-n", ranks, "--link", link, SCENARIO, "hang") as job:
        processes = list(process_ids(job, ranks).values())
        assert eventually(lambda: set(map(state_of, processes * 5)) == {"S"})


@pytest.mark.parametrize("link", ["shm", "emu"])
def test_a_sender_of_millions_is_held_back_until_they_are_received(link):
    with started(PMSRUN, "-n", 4, "--link", link, SCENARIO, "flood") as job:
        process_ids(job, 1)
        time.sleep(2)
        job.send_signal(signal.SIGQUIT)
        table = [job.stderr.readline()]
        while table[-1] and not table[-1].startswith("  rank 3"):
            table.append(job.stderr.readline())
        assert "MPI_Send on MPI_COMM_WORLD: sends to rank 0" in table[-1]
        Path("go").touch()
        assert job.wait(100) == 0


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("scenario", ["send-first", "send-to-self"])
def test_a_send_of_up_to_256_kib_does_not_wait_for_its_receive(link, scenario):
    for size in (16385, 256 * 1024):
        output(PMSRUN, "-n", 2, "--link", link, SCENARIO, scenario, size)


@pytest.mark.parametrize("ranks, cores", [(2, 2), (17, 1)])
def test_long_messages_need_no_access_to_other_processes(ranks, cores):
    """The filter kills a rank that tries a single copy, as each of these jobs would without it."""
    processors = sorted(os.sched_getaffinity(0))
    if len(processors) < cores:
        pytest.skip("needs two processors")
    job = ["taskset", "-c", ",".join(map(str, processors[:cores])), PMSRUN, "-n", ranks,
           "--use-hwthread-cpus", SCENARIO]
    if ranks == cores:  # Ranks with cores of their own make two copies, unless they are told.
        job = ["env", "PMS_CHOICES=rendezvous_copy=single_copy", *job]
    assert output(*job, "confined-exchange") == "10000000 right\n"
    if "Seccomp:\t0" not in Path("/proc/self/status").read_text():
        pytest.skip("this process has a filter too, so no job tries a single copy")
    assert output(*job, "exchange") == "10000000 right, and tried\n"


@pytest.mark.parametrize("scenario, apart", [
    ("broadcast", False), ("confined-broadcast", False), ("broadcast", True)])
def test_a_long_broadcast_arrives_whether_or_not_ranks_can_read_each_other(scenario, apart):
    # Apart, each rank is process 1, with the same addresses as the others.
    command = [*(["setarch", "-R", *unshare("--pid", "--fork")] if apart else []), SCENARIO,
               scenario]
    lines = output("taskset", "-c", min(os.sched_getaffinity(0)), PMSRUN, "-n", 4, *command)
    assert sorted(lines.splitlines()) == [f"{rank} has 1000000" for rank in range(4)]
