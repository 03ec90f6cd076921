"""Jobs in namespaces, without /proc, and under filters of system calls."""
import errno
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import BUILD, OPEN_MPI, PMSRUN, output, run, started, unshare

SHORTAGE = BUILD / "tests/shortage"
RING = ["0 sees 1", "1 sees 2", "2 sees 0"]
WITHOUT_PROC = ["sh", "-c", 'mount -t tmpfs none /proc && exec "$@"', "sh"]


def lines(*command):
    return sorted(output(*command).splitlines())


@pytest.mark.parametrize("window", ["shared-window", "allocated-window"])
@pytest.mark.parametrize("spaces", ["-Ur", "-pf --mount-proc", "-Urpfin --mount-proc"])
def test_ranks_in_namespaces_of_their_own_share_a_window(spaces, window):
    assert lines(PMSRUN, "-n", 3, *unshare(*spaces.split()), SHORTAGE, window) == RING


@pytest.mark.parametrize("blocks", [0, 1000])
def test_so_they_do_under_a_file_size_limit_that_the_windows_pass(blocks):
    assert lines("bash", "-c", f'ulimit -f {blocks}; exec "$@"', "bash", PMSRUN, "-n", 3,
                 *unshare("-Urpf"), SHORTAGE, 100000, *["shared-window"] * 5) == sorted(RING * 5)


def test_so_they_do_under_a_pmix_server():
    assert lines(*OPEN_MPI, "-n", 3, *unshare("-Urpfi"), SHORTAGE,
                 "shared-window") == RING


def test_so_they_do_behind_a_script_that_closes_descriptors():
    assert lines(PMSRUN, "-n", 3, "/usr/bin/python3", "-c",
                 f"import subprocess; subprocess.run(['{SHORTAGE}', 'shared-window'])") == RING


def test_a_window_needs_no_descriptor():
    assert lines(PMSRUN, "-n", 3, SHORTAGE, "no-descriptors", "shared-window") == RING


def test_a_window_that_is_freed_returns_its_memory():
    with started(PMSRUN, "-n", 3, SHORTAGE, 1 << 20, *["shared-window"] * 20, "await-input") as job:
        assert any("sees" not in line for line in job.stdout)
        files = Path(f"/proc/{job.pid}/fd").iterdir()
        heap = next(file for file in files if "pms-heap" in os.path.realpath(file))
        assert heap.stat().st_blocks * 512 <= 64 * 1024


@pytest.mark.parametrize("link", ["shm", "tcp"])
def test_a_job_runs_without_proc(link):
    assert len(lines(*unshare("--mount"), *WITHOUT_PROC, PMSRUN, "-n", 3, "--link", link, SHORTAGE,
                     "shared-window")) == 3


@pytest.mark.parametrize("request_", ["alloc-mem", "shared-window", "allocated-window"])
def test_more_memory_than_the_cgroup_allows_is_refused(request_):
    script = """mount -t tmpfs none /sys/fs/cgroup; mkdir /sys/fs/cgroup/memory
        for file in memory.max memory/memory.memsw.limit_in_bytes; do
            echo 100000000 > /sys/fs/cgroup/$file; done
        echo 0 > /sys/fs/cgroup/memory.swap.max; exec "$@" """
    job = [*unshare("--mount"), "sh", "-ec", script, "sh", PMSRUN, "-n", 2, SHORTAGE]
    output(*job, 40000000, request_)
    assert "the cgroup allows 100000000 bytes" in run(*job, 120000000, request_).stderr


def denying(call):
    """The start of a command in which the call fails. None if this processor has no such call."""
    number = output("cc", "-E", "-P", "-", input=f"#include <sys/syscall.h>\nSYS_{call}").strip()
    return [BUILD / "tests/deny", number, errno.EPERM] if number.isdigit() else None


def test_ranks_stay_on_the_given_processors_where_they_cannot_be_asked_for():
    processor = max(os.sched_getaffinity(0))
    assert output("taskset", "-c", processor, *denying("sched_getaffinity"), PMSRUN, "sh", "-c",
                  f"{SHORTAGE} split-by-package && grep Cpus_allowed_list /proc/self/status"
                  ).split() == ["Cpus_allowed_list:", str(processor)]


def jobs_without(calls):
    """Jobs whose rank 0 aborts after some work, and whose others must then be ended."""
    def job(call):
        prefix = denying(call)
        return prefix and run(*prefix, PMSRUN, "-n", 3, SHORTAGE, "shared-window", "abort")

    with ThreadPoolExecutor(4) as pool:
        return [(call, result) for call, result in zip(calls, pool.map(job, calls)) if result]


def test_a_job_runs_without_any_call_that_it_can_spare():
    for call, result in jobs_without("""sched_getaffinity sched_setaffinity sched_yield madvise
            membarrier prctl ioctl sysinfo setpgid getpgid close_range
            clock_nanosleep""".split()):
        assert (result.returncode, sorted(result.stdout.splitlines())) == (7, RING), call


def test_any_other_call_is_named():
    for call, result in jobs_without("""poll wait4 kill getpid getppid dup2 fcntl memfd_create
            ftruncate socketpair signalfd4 pipe2 rt_sigprocmask exit getdents64 write""".split()):
        assert result.returncode == 1, call
        assert re.match("pmsrun: cannot .*: Operation not permitted", result.stderr), call


@pytest.mark.parametrize("call", ["connect", "accept4", "sendto", "recvfrom", "epoll_pwait"])
def test_a_call_that_sockets_need_is_named_by_the_launcher_or_by_the_ranks(call):
    launcher = [PMSRUN, "-n", 2, "--link", "tcp"]
    for command in [*denying(call), *launcher], [*launcher, *denying(call)]:
        result = run(*command, SHORTAGE, "allocated-window")
        assert result.returncode != 0
        assert f"cannot use the system call {call}" in result.stderr
