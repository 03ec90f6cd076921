"""Windows as pmsrun shows them, and what they need of the system."""
import json
from pathlib import Path

import pytest
from harness import BUILD, LINKS, PMSRUN, output, run, unshare

WINDOWS = BUILD / "tests/windows"


@pytest.mark.parametrize("link", LINKS)
def test_a_lock_that_is_never_released_shows_in_the_deadlock_report(link):
    result = run(PMSRUN, "-n", 3, "--link", link, WINDOWS, "keep-lock", timeout=10)
    assert result.returncode == 125
    assert "MPI_Win_lock on field (waits for the shared lock of rank 1 on field)" in result.stderr
    assert "MPI_COMM_WORLD (holds the exclusive lock of rank 1 on field)" in result.stderr


@pytest.mark.parametrize("link", LINKS)
def test_the_report_counts_each_access_once_in_the_direction_of_its_data(link):
    output(PMSRUN, "-n", 3, "--link", link, "--report", "out.json", "--report", "out.html", WINDOWS,
           "traffic")
    pairs = json.loads(Path("out.json").read_text())["pairs"]
    assert {(pair["from"], pair["to"], pair["window_bytes"]) for pair in pairs
            if pair["window_messages"]} == {(0, 1, 1000), (2, 0, 2000)}
    assert all(pair["bytes"] == 0 and pair["collective_bytes"] < 1000 for pair in pairs)
    assert "Windows moved 2.9" in Path("out.html").read_text()


@pytest.mark.parametrize("link, threads", [("shm", "1 1\n"), ("emu", "2 3\n"), ("tcp", "2 3\n")])
def test_only_a_window_that_is_not_mapped_starts_a_thread(link, threads):
    assert output(PMSRUN, "-n", 2, "--link", link, WINDOWS, "threads") == threads


def test_an_allocated_window_is_plain_memory_whatever_the_size_of_dev_shm():
    script = f"mount -t tmpfs -o size=64k none /dev/shm && {PMSRUN} -n 2 {WINDOWS} load"
    assert sorted(output(*unshare("--mount"), "sh", "-c", script).split()) == ["1", "2"]


def test_an_access_outside_an_epoch_ends_a_strict_job_with_its_cause():
    result = run(PMSRUN, "--strict", "-n", 2, WINDOWS, "no-epoch")
    assert result.returncode != 0
    assert ("rank 0 (s000): MPI_Put: the access to bytes 16 to 23 of rank 1 is outside an epoch"
            in result.stderr)


@pytest.mark.parametrize("link", LINKS)
def test_a_job_ends_well_with_a_window_that_was_never_freed(link):
    assert run(PMSRUN, "-n", 3, "--link", link, WINDOWS, "no-free").returncode == 0
