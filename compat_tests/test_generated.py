"""Generated programs give the same under Open MPI and on each link. PMS_SEEDS says how many."""
import functools
import os
import signal

import pytest
from harness import BUILD, LINKS, OPEN_MPI, PMSRUN, output, run

PROGRAMS = BUILD / "tests/generated_programs"
SEEDS = int(os.environ.get("PMS_SEEDS", "300"))
STEPS = 12
# The component that Open MPI 4.1 prefers cannot make a window for one rank.
PEER_IS_4 = output("pkg-config", "--modversion", "ompi-c").startswith("4.")
PEER = [*OPEN_MPI, *["--mca", "osc", "sm,pt2pt"] * PEER_IS_4]
pytestmark = pytest.mark.timeout(120 + SEEDS)


@functools.cache
def theirs(ranks, *arguments):
    # Open MPI 5.0 sometimes crashes in its own progress engine, most often on a busy machine.
    for _ in range(1 if PEER_IS_4 else 10):
        result = run(*PEER, "-n", ranks, PROGRAMS, *arguments, timeout=60 + SEEDS)
        if result.returncode != 128 + signal.SIGSEGV:
            break
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


def disagreement(launcher, ranks, first, end):
    """The first seed that differs, crashes or hangs, shrunk to the fewest steps that still do."""
    def wrong_seed(start, stop, steps):
        ours = run(*launcher, "-n", ranks, PROGRAMS, start, stop, steps, timeout=60 + SEEDS).stdout
        assert len(theirs(ranks, start, stop, steps)) == stop - start
        return next((int(line.split()[0]) for line in theirs(ranks, start, stop, steps)
                     if line + "\n" not in ours), None)

    steps = (1 << STEPS) - 1
    if (seed := wrong_seed(first, end, steps)) is None:
        return None
    for step in range(STEPS):
        if wrong_seed(seed, seed + 1, steps & ~(1 << step)) is not None:
            steps &= ~(1 << step)
    return f"seed {seed} differs: -n {ranks} {PROGRAMS} {seed} {seed + 1} {steps}"


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("third, ranks", enumerate([2, 3, 6]))
def test_they_agree(link, third, ranks):
    assert disagreement([PMSRUN, "--link", link], ranks, third * SEEDS // 3,
                        (third + 1) * SEEDS // 3) is None


def test_a_library_that_reduces_wrongly_is_caught_and_shrunk_to_one_step(tmp_path):
    output(BUILD / "bin/pmscc", "-shared", "-fPIC", "-xc", "-", "-o", "wrong.so", input="""
        #include <mpi.h>
        int MPI_Scan(const void* in, void* out, int n, MPI_Datatype t, MPI_Op op, MPI_Comm comm) {
          return PMPI_Exscan(in, out, n, t, op, comm);
        }""")
    report = disagreement([PMSRUN, "-x", f"LD_PRELOAD={tmp_path}/wrong.so"], 2, 0, 20)
    assert bin(int(report.split()[-1])).count("1") == 1
