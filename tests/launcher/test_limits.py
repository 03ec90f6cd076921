"""Jobs under the shell's resource limits."""
import os
import re
import resource
import signal
from pathlib import Path

import pytest
from harness import (BUILD, LINKS, PMSRUN, SCENARIO, all_end, eventually, output, process_ids, run,
                     started)

SHORTAGE = BUILD / "tests/shortage"


def under(limit, *command):
    return ["bash", "-c", f'ulimit {limit}; exec "$@"', "bash", *command]


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("limit", ["-Sf 100000", "-f 0"])
def test_32_ranks_start_under_any_file_size_limit_and_keep_it(link, limit):
    lines = output(*under(limit, PMSRUN, "-n", 32, "--link", link, "bash", "-c",
                          f"{SCENARIO} hello && echo limit $(ulimit -f)")).splitlines()
    assert lines.count(f"limit {limit.split()[1]}") == 32


def test_the_limit_may_be_set_for_the_ranks_alone():
    output(PMSRUN, "-n", 2, *under("-f 1", SCENARIO, "hello"), ":", "-n", 2, SCENARIO, "hello")


def test_a_report_is_written_under_a_limit_that_its_tallies_pass():
    output(*under("-f 1000", PMSRUN, "-n", 32, "--report", "run.json", SCENARIO, "hello"))
    assert "MPI_Comm_rank" in Path("run.json").read_text()


def test_a_killed_job_leaves_no_segment():
    def segments():
        return {line.split()[1] for line in Path("/proc/sysvipc/shm").read_text().splitlines()}

    with started(*under("-f 0", PMSRUN, "-n", 4, SCENARIO, "hang")) as job:
        ranks = process_ids(job, 4)
        maps = Path(f"/proc/{ranks[1]}/maps").read_text().splitlines()
        used = {line.split()[4] for line in maps if "/SYSV" in line}
        assert len(used) == 2 and used <= segments()
        os.kill(job.pid, signal.SIGKILL)
        assert all_end(ranks.values())
    assert eventually(lambda: not used & segments())


def test_a_write_past_the_limit_is_an_error_that_names_it():
    Path("numbers").touch()
    writer = [BUILD / "tests/shared_pointer", "numbers", "write"]
    result = run(*under("-f 1", PMSRUN, "-n", 8, *writer))
    assert result.returncode != 0
    assert "would pass the file size limit of 1024 bytes; raise it with ulimit -f" in result.stderr
    assert Path("numbers").stat().st_size <= 1024


@pytest.mark.parametrize("limit, cause", [("-v 100000", "shared memory.*ulimit -v is 100000"),
                                          ("-n 20", "ulimit -n"), ("-s 64", "ulimit -s")])
def test_a_limit_that_is_too_low_is_named(limit, cause):
    result = run(*under(limit, PMSRUN, "-n", 32, SCENARIO, "hello"))
    assert result.returncode != 0
    assert re.search(cause, result.stderr)


@pytest.mark.parametrize("link", LINKS)
def test_the_smallest_stack_that_is_allowed_is_enough(link):
    output(*under("-s 256", PMSRUN, "-n", 4, "--link", link, SCENARIO, "hello"))


def test_a_thread_that_cannot_have_its_stack_names_the_limits():
    limits = "-s 4000000 -v 2000000"
    output(*under(limits, PMSRUN, "-n", 2, SCENARIO, "hello"))
    result = run(*under(limits, PMSRUN, "-n", 2, "--link", "emu", SCENARIO, "hello"))
    assert re.search("cannot start a thread.*ulimit -v is 2000000; ulimit -s", result.stderr)


def test_each_of_many_ranks_has_the_callers_descriptors_and_none_of_another_ranks(tmp_path):
    output("bash", "-c", f'exec 300>>{tmp_path}/log; exec "$@"', "bash",
           PMSRUN, "-n", 300, "bash", "-c", f"ls /proc/$$/fd > {tmp_path}/$PMS_RANK; echo >&300")
    assert (tmp_path / "log").read_text() == "\n" * 300
    assert len({len((tmp_path / str(rank)).read_text().split()) for rank in range(300)}) == 1


def test_a_job_of_hundreds_of_ranks_gathers_through_two_levels():
    table = output(PMSRUN, "-n", 300, BUILD / "bin/pms-bench", "--brief", "halo", "allreduce-nb")
    assert [row.split(",")[:2] for row in table.splitlines()[1:]] == [["halo", "300"],
                                                                      ["allreduce-nb", "300"]]


@pytest.mark.parametrize("shortage", ["no-threads", "no-memory", "no-descriptors", "no-file-space",
                                      "broken-pipe"])
@pytest.mark.parametrize("end, status, message", [
    ("abort", 7, "MPI_Abort: called with status 7"),
    ("error", 6, "MPI_Send: there is no rank 99 in a communicator of 1")])
def test_a_rank_at_a_limit_ends_with_its_message_and_status(shortage, end, status, message):
    for launcher in [PMSRUN, "-n", 1], []:
        result = run(*launcher, SHORTAGE, shortage, end)
        assert (result.returncode, message in result.stderr) == (status, True), result.stderr


def test_without_threads_a_full_pipe_does_not_hold_up_an_abort():
    result = run(SHORTAGE, "full-pipe", "no-threads", "abort")
    assert (result.returncode, "status 7" in result.stderr) == (7, True)


def test_a_launcher_that_can_start_no_more_threads_still_names_the_failure():
    with started(PMSRUN, "-n", 1, SHORTAGE, "await-input", "abort") as job:
        job.stdout.readline()
        pages = int(Path(f"/proc/{job.pid}/statm").read_text().split()[0])
        most = pages * resource.getpagesize() + 512 * 1024
        resource.prlimit(job.pid, resource.RLIMIT_AS, (most, most))
        assert "pmsrun: rank 0 (s000) aborted the job" in job.communicate("\n", timeout=60)[1]
        assert job.returncode == 7


def test_errors_are_returned_again_and_again_without_memory():
    result = run(PMSRUN, "-n", 1, SHORTAGE, "errors-return", "no-memory",
                 *["error", "take-memory-again"] * 20, "abort")
    assert result.returncode == 7
    assert len(re.findall("^6 .*there is no rank 99", result.stdout, re.M)) == 20


def host_memory():
    sizes = re.findall(r"(?:Mem|Swap)Total: *(\d+)", Path("/proc/meminfo").read_text())
    return 1024 * sum(map(int, sizes))


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("request_", ["alloc-mem", "shared-window", "allocated-window"])
def test_more_memory_than_the_host_has_is_refused_on_every_rank(link, request_):
    lines = output(PMSRUN, "-n", 2, "--link", link, SHORTAGE, "errors-return", 2 * host_memory(),
                   request_).splitlines()
    assert len(lines) == 2
    assert all(re.match(r"39 .*no room.* \d+ bytes of memory and swap", line) for line in lines)


@pytest.mark.parametrize("window", ["shared-window", "allocated-window"])
def test_the_parts_of_a_window_count_together(window):
    result = run(PMSRUN, "-n", 4, SHORTAGE, host_memory() // 3, window)
    assert (result.returncode, "the window needs at least" in result.stderr) == (39, True)


def test_a_shared_window_that_does_not_fit_the_address_space_names_the_limit():
    result = run(PMSRUN, "-n", 2, SHORTAGE, "no-threads", 4 << 20, "shared-window")
    assert result.returncode == 39
    assert re.search("cannot map .* shared memory.*ulimit -v", result.stderr)
