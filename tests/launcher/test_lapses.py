"""What a binary's own MPI lets pass is let pass, and --strict names it."""
import pytest
from harness import BUILD, LINKS, OPEN_MPI, PMSRUN, SOURCE, output

# Of Open MPI's components for windows, that for shared memory has the fewest checks.
LAUNCHERS = {"open-mpi": [*OPEN_MPI, "--mca", "osc", "sm"],
             "mpich": ["mpiexec.mpich", "-hosts", "localhost"]}
CAUSES = {
    "open-mpi/put in no epoch": "MPI_Put: the access to bytes 0 to 3 of rank 1 is outside an epoch",
    "open-mpi/put after the last fence": "is outside an epoch",
    "open-mpi/put outside the group": "is outside the group of MPI_Win_start",
    "open-mpi/freed while locked": "MPI_Win_free: this rank still holds a lock",
    "open-mpi/freed while started": "MPI_Win_free: the epoch of MPI_Win_start is still open",
    "open-mpi/fence inside a lock": "MPI_Win_fence: this rank still holds a lock",
    "open-mpi/lock and flush inside a fence": "MPI_Win_flush: this rank has not locked rank 1",
    "open-mpi/all locked, and unlocked one by one": "the lock is from MPI_Win_lock_all",
    "open-mpi/locked one by one, and all unlocked": "has not called MPI_Win_lock_all",
    "open-mpi/uncommitted type in a gather": "needs MPI_Type_commit",
    "open-mpi/uncommitted resized type": "needs MPI_Type_commit",
    "open-mpi/short buffered send with no buffer": "do not fit the attached buffer",
    "open-mpi 4/started again with no wait": "the request is still active",
    "open-mpi/one array in a scan": "the terms and the result are one array",
    "open-mpi/nothing in place": "MPI_IN_PLACE is not allowed",
    "mpich/negative colour": "the colour -1 is negative",
    "mpich/no items of an uncommitted type": "needs MPI_Type_commit",
    "mpich/part of an empty array": "do not lie on axis 0",
    "mpich 5/freed type of a kind": "cannot be freed",
}


@pytest.fixture(scope="module")
def built_for(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lapses")
    for mpi in LAUNCHERS:
        output("mpicxx." + mpi.replace("-", ""), "-std=c++20", "-DOMPI_SKIP_MPICXX",
               "-DMPICH_SKIP_MPICXX", SOURCE / "tests/support/lapses.cpp", "-o", folder / mpi)
    return folder


def verdicts(*command):
    return dict(line.split(": ", 1) for line in output(*command).splitlines())


@pytest.mark.parametrize("mpi", LAUNCHERS)
def test_a_lapse_gives_what_the_programs_own_mpi_gives(built_for, mpi):
    for launcher, start in [(LAUNCHERS[mpi], f"{mpi}/"),
                            *(([PMSRUN, "--link", link], mpi) for link in LINKS)]:
        assert verdicts(*launcher, "-n", 3, built_for / mpi, start) == {
            name: "right" for name in CAUSES if name.startswith(start)}


def test_a_program_for_our_own_header_counts_as_one_for_open_mpi():
    assert set(verdicts(PMSRUN, "-n", 2, BUILD / "tests/lapses", "open-mpi").values()) == {"right"}


@pytest.mark.parametrize("lapses_of", LAUNCHERS)
@pytest.mark.parametrize("mpi", LAUNCHERS)
def test_strict_names_a_lapse_and_so_does_a_run_for_the_other_mpi(built_for, mpi, lapses_of):
    options = ["--strict"] if mpi == lapses_of else []
    found = verdicts(PMSRUN, *options, "-n", 3, built_for / mpi, lapses_of)
    for name, cause in CAUSES.items():
        if name.startswith(lapses_of):
            assert ("right" if "nothing in place" in name and not options else cause) in found[name]


@pytest.mark.parametrize("mpi, link, ranks", [("open-mpi", "shm", 2), ("mpich", "shm", 5),
                                              ("open-mpi", "emu", 3), ("mpich", "tcp", 3)])
def test_a_call_sends_what_its_buffer_held_before_it_received(built_for, mpi, link, ranks):
    found = verdicts(PMSRUN, "--link", link, "-n", ranks, built_for / mpi, "overlap")
    assert len(found) == 40 and set(found.values()) == {"right"}, found


def test_strict_names_buffers_that_overlap_but_not_those_that_interleave():
    strict = [PMSRUN, "--strict", "-n", 3, BUILD / "tests/lapses"]
    found = verdicts(*strict, "overlap/")
    assert len(found) == 24
    assert all("the send buffer and the receive buffer overlap" in text for text in found.values())
    assert list(verdicts(*strict, "legal").values()) == ["right"]
