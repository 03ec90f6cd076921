import os
import shlex
import shutil
import tempfile
from pathlib import Path

import pytest
from harness import BUILD, SOURCE, output

ISING_SOURCE = SOURCE / "examples/ising.c"


@pytest.fixture(scope="module")
def prefix():
    """An installation that has been moved, to a path with a space in it."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        output("cmake", "--install", BUILD, "--prefix", f"{folder}/first")
        yield Path(shutil.move(f"{folder}/first", f"{folder}/moved here"))


def assert_runs_as_one_job(prefix, program):
    assert output(prefix / "bin/pmsrun", "-n", 8, program, 8, 1).count("sweep") == 1


def test_pmscc_builds_a_program_that_runs_with_and_without_pmsrun(prefix):
    output(prefix / "bin/pmscc", "-Werror", "-c", ISING_SOURCE)
    output(prefix / "bin/pmscc", "ising.o", "-lm")
    assert output("./a.out", 8, 1) == output(prefix / "bin/pmsrun", "-n", 8, "./a.out", 8, 1)
    assert str(prefix) in output("ldd", "./a.out")


def test_an_object_compiled_for_open_mpi_relinks(prefix):
    output("mpicxx.openmpi", "-std=c++20", "-w", "-c", SOURCE / "tests/programs/scenario.cpp")
    output(prefix / "bin/pmscxx", "scenario.o")
    assert "libmpi.so" not in output("ldd", "./a.out")
    assert "2 of 3" in output(prefix / "bin/pmsrun", "-n", 3, "./a.out", "hello")


def test_a_cxx_program_linked_to_open_mpi_runs_as_it_is(prefix):
    output("mpicxx.openmpi", "-std=c++20", "-w", "-Wl,-z,now",
           SOURCE / "tests/programs/scenario.cpp")
    assert "2 of 3" in output(prefix / "bin/pmsrun", "-n", 3, "./a.out", "hello")


@pytest.mark.parametrize("option", ["-show", "--showme"])
def test_the_command_that_a_wrapper_shows_works(prefix, option):
    command = output(prefix / "bin/pmscc", option, ISING_SOURCE, "-lm")
    assert not Path("a.out").exists()
    output(*shlex.split(command))
    assert_runs_as_one_job(prefix, "./a.out")


def test_it_needs_no_root(prefix):
    user = {"user": "nobody"} if os.geteuid() == 0 else {}
    table = output(prefix / "bin/pmsrun", "-n", 4, prefix / "bin/pms-bench", "barrier", cwd="/",
                   **user)
    assert "barrier,4" in table


def test_installing_does_not_shadow_the_systems_mpi(prefix):
    for pattern in ["lib/libmpi.so*", "include/mpi.h", "bin/mpi*"]:
        assert list(prefix.glob(pattern)) == []


def test_every_program_has_help_with_an_example_and_a_version(prefix):
    programs = list((prefix / "bin").iterdir())
    assert prefix / "bin/pmsrun" in programs
    for program in programs:
        assert "Example" in output(program, "--help")
        assert "PMS-MPI" in output(program, "--version")
