"""conda-forge's binaries, which find their own MPI by an RPATH, under pmsrun."""
import os
from pathlib import Path

import pytest
from conda import environment
from harness import BUILD, MELT, OPEN_MPI, PMSRUN, SOURCE, output, thermodynamic_rows

pytestmark = pytest.mark.timeout(550)
both = pytest.mark.parametrize("mpi", ["openmpi", "mpich"])


@pytest.mark.full
def test_lammps_prints_the_rows_that_it_prints_under_its_own_mpi():
    programs = environment("openmpi", "lammps") / "bin"
    Path("in").write_text(Path(MELT[-1]).read_text().replace("250", "100"))
    melt = ["-n", 4, programs / "lmp", *MELT[1:-1], "in"]
    own = [programs / "mpiexec", *OPEN_MPI[1:]]
    log = output(PMSRUN, *melt)
    assert "on 4 procs" in log
    assert thermodynamic_rows(log) == thermodynamic_rows(output(*own, *melt, timeout=120))


@both
@pytest.mark.parametrize("ranks, rest", [(1, "[1, 1, 1] 0"), (4, "[2, 2, 1] 6")])
def test_mpi4py_exchanges_halos(mpi, ranks, rest):
    assert output(PMSRUN, "-n", ranks, environment(mpi) / "bin/python", "-Werror",
                  SOURCE / "tests/compat/halo.py") == f"PMS-MPI {rest}\n"


@both
def test_mpi4pys_wheels_would_find_the_interface_of_the_environment(mpi):
    script = ("from mpi4py import _mpiabi; print(_mpiabi._get_mpiabi_from_libmpi(),"
              "open('/proc/self/maps').read().count('/lib/libmpi.so'))")
    assert output(PMSRUN, "-n", 1, environment(mpi) / "bin/python", "-c", script) == f"{mpi} 0\n"


@both
def test_compare_uses_the_mpi_of_the_environment(mpi):
    script = "from mpi4py import MPI; print(MPI.COMM_WORLD.allreduce(1), MPI.get_vendor()[0])"
    assert output(BUILD / "bin/pms-compare", environment(mpi) / "bin/python", "-c", script,
                  env={**os.environ, "PYTHONNOUSERSITE": "1"}) == "The runs agree.\n"
