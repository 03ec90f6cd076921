"""Which job a program joins, and which numbers its ranks keep."""
import os
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, SCENARIO, eventually, output, run

GRID = BUILD / "tests/grid"


@pytest.mark.parametrize("options", [[], ["-pmi-port"]])
def test_a_job_of_mpichs_launcher_is_refused_with_the_cause(options):
    # That launcher may die of SIGPIPE when ranks end early, and then passes nothing on.
    result = run("mpiexec.mpich", "-hosts", "localhost", *options, "-n", 2,
                 "sh", "-c", f"exec {SCENARIO} hello >>said 2>&1")
    said = Path("said")
    assert eventually(lambda: said.exists() and "pmsrun" in said.read_text())
    assert result.returncode != 0 and "0 of 1" not in said.read_text()
    assert "cannot join a job of MPICH's mpiexec" in said.read_text()


@pytest.mark.parametrize("variable", ["SLURM_STEP_NUM_TASKS", "FLUX_JOB_SIZE", "PMI_SIZE",
                                      "OMPI_COMM_WORLD_SIZE"])
def test_other_launchers_may_start_one_rank_or_pmsrun_but_not_several_ranks(variable):
    several = {"env": {**os.environ, variable: "4"}}
    assert f"({variable}=4)" in run(SCENARIO, "hello", **several).stderr
    assert output(PMSRUN, "-n", 1, SCENARIO, "hello", **several).startswith("0 of 1")
    assert output(SCENARIO, "hello", env={**os.environ, variable: "1"}).startswith("0 of 1")


def test_a_ranks_child_is_a_job_of_its_own():
    child = f"import os; from mpi4py import MPI; assert os.system('{SCENARIO} hello') == 0"
    printed = output(PMSRUN, "-n", 2, "/usr/bin/python3", "-c", child,
                     env={**os.environ, "SLURM_STEP_NUM_TASKS": "4"})
    assert printed.count("0 of 1") == 2


def renumbered(*options, grid=(4, 4, 2), choice=""):
    ranks = grid[0] * grid[1] * grid[2]
    return int(output(PMSRUN, "-n", ranks, "-x", f"PMS_REORDER={choice}", *options, GRID, *grid))


def test_ranks_are_renumbered_only_where_that_saves_hops():
    assert renumbered() == 0
    assert renumbered("-H", "localhost:32") == 0
    for link in ("emu", "tcp"):
        assert renumbered("--link", link) > 0
        assert renumbered("--link", link, grid=(2, 4, 4)) == 0
        assert renumbered("--link", link, "--grid", "4x4x2") == 0
        assert renumbered("--link", link, grid=(8, 1, 1)) == 0


@pytest.mark.parametrize("grid, lines", [((4, 4, 2), 1), ((2, 4, 4), 0)])
def test_one_line_says_that_ranks_have_been_renumbered(grid, lines):
    result = run(PMSRUN, "-n", 32, "--link", "emu", GRID, *grid)
    assert result.stderr.count("\n") == lines
    assert result.stderr.count(f"renumbered {int(result.stdout)} of 32 ranks") == lines


def test_the_user_can_choose_either_way():
    assert renumbered(choice="always") > 0
    assert renumbered("--link", "emu", grid=(8, 1, 1), choice="always") > 0
    assert renumbered("--link", "emu", choice="never") == 0
    assert "PMS_REORDER must be" in run(PMSRUN, "-x", "PMS_REORDER=yes", GRID, 1, 1, 1).stderr


def test_strict_renumbers_even_a_grid_that_fits_unless_told_not_to():
    assert renumbered("--strict", grid=(1, 1, 2)) == 2
    assert renumbered("--strict", grid=(1, 1, 2), choice="never") == 0
