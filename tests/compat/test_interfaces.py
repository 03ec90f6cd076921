"""The wrappers build for each binary interface, and a process keeps to one."""
import itertools
import os
import re
import sys
from pathlib import Path

import pytest
from conda import environment
from harness import BUILD, PMSRUN, SOURCE, SYSTEM, output, run

PMSCC, PMSFORT = BUILD / "bin/pmscc", BUILD / "bin/pmsfort"
PROGRAMS = SOURCE / "tests/compat/fortran"
MPICH = ["mpiexec.mpich", "-hosts", "localhost"]
TITLES = {"-openmpi": "Open MPI's interface", "-mpich": "MPICH's interface",
          "-mpi-abi": "the standard ABI"}
KERNEL = """#include <mpi.h>
int kernel(MPI_Comm* comm) {
  int sum = 1;
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT, MPI_SUM, *comm);
  return sum;
}
int start(MPI_Comm* comm) { *comm = MPI_COMM_WORLD; return MPI_Init(0, 0); }"""
# Runs its first argument as a command, and calls the kernel unless there is a second.
HOST = r"""#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
int main(int count, char** words) {
  MPI_Comm comm[2] = {MPI_COMM_WORLD};
  int rank;
  MPI_Init(0, 0);
  MPI_Comm_rank(*comm, &rank);
  if (rank == 0 && system(words[1])) return 1;
  MPI_Barrier(*comm);
  int (*kernel)(MPI_Comm*) = dlsym(dlopen("./kernel.so", RTLD_NOW), "kernel");
  printf("sum %d\n", count > 2 ? 0 : kernel(comm));
  return MPI_Finalize();
}"""
PYTHON_HOST = """import ctypes, os, subprocess, sys
host, comm = ctypes.CDLL("./host.so", int(sys.argv[2])), ctypes.byref(ctypes.c_long())
host.start(comm)
subprocess.run(sys.argv[1].split(), env={"PATH": os.environ["PATH"]}, check=True)
print("sum", ctypes.CDLL("./kernel.so").kernel(comm))
host.MPI_Finalize()"""
COMPILE = "-shared -fPIC kernel.c -o kernel.so"


@pytest.fixture(autouse=True)
def sources(monkeypatch, tmp_path):
    (tmp_path / "kernel.c").write_text(KERNEL)
    (tmp_path / "host.c").write_text(HOST)
    monkeypatch.setenv("PATH", f"{BUILD}/lib/pms-mpi/bin:{os.environ['PATH']}")


def check_told(result, kernel, host):
    assert result.returncode == 1 and "sum" not in result.stdout
    assert (f"kernel.so was built for {TITLES[kernel]}, but this process has started "
            f"{TITLES[host]}") in result.stderr


@pytest.mark.parametrize("host", TITLES)
def test_a_wrapper_builds_for_the_rank_that_calls_it(host):
    output(PMSCC, host, "host.c", "-ldl")
    script = f"{sys.executable} -c 'import ctypes, os; os.system(\"mpicc {COMPILE}\")'"
    for command in [f"mpicc {COMPILE}", f"rm kernel.so && {script}"]:
        assert output(PMSRUN, "-n", 2, "./a.out", command) == 2 * "sum 2\n"
    output(PMSCC, host, "-shared", "-fPIC", "kernel.c", "-o", "host.so")
    assert output(PMSRUN, "-n", 1, sys.executable, "-c", PYTHON_HOST, f"mpicc {COMPILE}",
                  os.RTLD_LOCAL) == "sum 1\n"


@pytest.mark.parametrize("host, kernel", itertools.permutations(TITLES, 2))
def test_a_library_for_another_interface_is_named_when_it_calls_mpi(host, kernel):
    output(PMSCC, kernel, *COMPILE.split())
    output(PMSCC, host, "host.c", "-ldl")
    check_told(run(PMSRUN, "-n", 2, "./a.out", "true"), kernel, host)
    assert output(PMSRUN, "-n", 1, "./a.out", "true", "unused") == "sum 0\n"
    output(PMSCC, host, "-shared", "-fPIC", "kernel.c", "-o", "host.so")
    for scope in [os.RTLD_LOCAL, os.RTLD_GLOBAL]:
        check_told(run(PMSRUN, "-n", 1, sys.executable, "-c", PYTHON_HOST, "true", scope),
                   kernel, host)


@pytest.mark.parametrize("host, kernel", itertools.permutations(["-mpich", "-openmpi"]))
def test_so_is_one_that_is_linked_in_or_has_an_rpath_to_its_own_mpi(host, kernel):
    output(f"mpicc.{kernel[1:]}", *COMPILE.split(),
           f"-Wl,-z,now,--disable-new-dtags,-rpath,{SYSTEM}")
    for link in [[], ["-Wl,--no-as-needed", "./kernel.so"]]:
        output(f"mpicc.{host[1:]}", "host.c", "-ldl", *link)
        check_told(run(PMSRUN, "-n", 1, "./a.out", "true"), kernel, host)


def test_what_is_built_for_mpich_runs_under_it():
    output(PMSCC, "-mpich", "-Wall", "-Werror", "host.c", "-ldl")
    assert output(*MPICH, "-n", 2, "./a.out", f"mpicxx -xc {COMPILE}") == 2 * "sum 2\n"
    output(PMSCC, "-mpich", SOURCE / "tests/compat/which.c")
    assert "PMS-MPI" not in output(*MPICH, "-n", 2, "./a.out")
    assert output(PMSRUN, "-n", 2, "./a.out") == "2 on PMS-MPI\n"


@pytest.mark.parametrize("files", [
    ["-fallow-argument-mismatch", "-w", SOURCE / "tests/compat/bindings.f"],
    [PROGRAMS / "checks.f90", PROGRAMS / "modern.f90"]], ids=["mpif.h", "mpi_f08"])
def test_fortran_for_mpich_gives_the_results_of_its_own_wrapper(files):
    output("mpif90.mpich", "-O0", *files)
    expected = sorted(output(*MPICH, "-n", 3, "./a.out").splitlines())
    output(PMSFORT, "-mpich", *files)
    for launcher in [MPICH, [PMSRUN]]:
        assert sorted(output(*launcher, "-n", 3, "./a.out").splitlines()) == expected


def test_the_module_mpi_for_mpich_runs_under_both():
    Path("module.f90").write_text("""use mpi, I => MPI_INFO_NULL; use iso_c_binding
        integer :: a(2, 3) = 1, r(2), e; type(c_ptr) p
        call MPI_Init(e); call MPI_Sizeof(1d0, a(1, 3), e); call MPI_Alloc_mem(8_8, I, p, e)
        call MPI_Iallreduce(MPI_IN_PLACE, a(:, 1), 2, MPI_INTEGER, MPI_SUM, MPI_COMM_WORLD, r(1), e)
        call MPI_Wait(r(1), MPI_STATUS_IGNORE, e)
        call MPI_Irecv(a(2, 2:), 2, MPI_INTEGER, 0, 0, MPI_COMM_SELF, r(1), e)
        call MPI_Isend([5, 6], 2, MPI_INTEGER, 0, 0, MPI_COMM_SELF, r(2), e)
        call MPI_Waitall(2, r, MPI_STATUSES_IGNORE, e); print '(6i1)', a; call MPI_Finalize(e); end
        """)
    output(PMSFORT, "-mpich", "-Wl,-z,now", "module.f90")
    for launcher in [MPICH, [PMSRUN]]:
        assert output(*launcher, "-n", 2, "./a.out") == 2 * "221586\n"


def test_every_fortran_constant_but_the_version_is_mpichs():
    def constants(header):
        found = re.findall(r"parameter *\((MPI_\w+) *= *(-?\d+)\)", header.read_text(), re.I)
        return {name: value for name, value in found if "VERSION" not in name}

    ours = constants(BUILD / "lib/pms-mpi/mpich/mpif.h")
    theirs = constants(environment("mpich") / "include/mpif.h")
    assert len(theirs) > 250 and {name: ours.get(name) for name in theirs} == theirs
    assert "-fdefault-real-8 is not supported" in run(PMSFORT, "-mpich", "-fdefault-real-8").stderr
