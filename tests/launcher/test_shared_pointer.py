"""Shared file pointers where nothing can be written beside the file."""
import fcntl
from array import array
from pathlib import Path

import pytest
from harness import BUILD, LINKS, PMSRUN, output, started, unshare

PROGRAM = BUILD / "tests/shared_pointer"
RANKS = 4
READ_ONLY = "mount --bind -o ro data data"
# With its own IPC namespace and no descriptor of the heap, a rank is as good as on another host.
ELSEWHERE = "PMS_JOB=$(echo $PMS_JOB | sed 's/[^:]*/-1/7')"
OWN_COPY = "mount -t tmpfs none data; cp original data/numbers; mount -o remount,ro data"
HOSTS = pytest.mark.parametrize("where", ["true", ELSEWHERE], ids=["one host", "several"])


@pytest.fixture(autouse=True)
def numbers():
    Path("data").mkdir()
    for name in "data/numbers", "original":
        Path(name).write_bytes(array("i", range(1000)).tobytes())
    yield
    assert [path.name for path in Path("data").iterdir()] == ["numbers"]


def job(link, mounts, *arguments):
    return [PMSRUN, "-n", RANKS, "--link", link, *unshare("--mount", "--ipc"), "sh", "-ec",
            f'{mounts}; exec "$@"', "sh", PROGRAM, "data/numbers", *arguments]


@HOSTS
@pytest.mark.parametrize("link", LINKS)
def test_two_jobs_read_from_a_read_only_file_system_while_rank_0_computes(link, where):
    mounts = f"{READ_ONLY}; {where}"
    with started(*job(link, mounts, "read", "one")) as other:
        assert output(*job(link, mounts, "read", "two")).split() == ["right"] * RANKS
        assert other.communicate(timeout=60) == ("right\n" * RANKS, "")


@HOSTS
def test_a_file_is_written_in_a_read_only_folder_while_rank_0_computes(where):
    mounts = f"{READ_ONLY}; mount --bind original data/numbers; {where}"
    Path("original").write_bytes(b"")
    output(*job("tcp", mounts, "write", "sign"))
    assert sorted(array("i", Path("original").read_bytes())) == list(range(50 * RANKS))


@pytest.mark.parametrize("link", LINKS)
def test_each_host_may_have_its_own_copy(link):
    assert output(*job(link, f"{OWN_COPY}; {ELSEWHERE}", "read")).split() == ["right"] * RANKS


@HOSTS
def test_another_program_may_have_locked_the_file(where):
    with open("data/numbers", "r+b") as file:
        fcntl.lockf(file, fcntl.LOCK_EX)
        assert output(*job("shm", where, "read")).split() == ["right"] * RANKS
