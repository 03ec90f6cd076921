"""Debian's own binaries, linked to Open MPI or MPICH, under pmsrun."""
import re
import shutil
from array import array
from pathlib import Path

import pytest
from harness import (HPCC_INPUT, LINKS, MELT, OPEN_MPI, PMSRUN, SOURCE, output, run,
                     thermodynamic_rows)


@pytest.fixture(scope="module")
def open_mpis_melt():
    return thermodynamic_rows(output(*OPEN_MPI, "-n", 32, *MELT))


@pytest.mark.full
@pytest.mark.parametrize("link", LINKS)
def test_lammps_prints_the_rows_that_it_prints_under_open_mpi(link, open_mpis_melt):
    log = output(PMSRUN, "-n", 32, "--link", link, *MELT)
    assert "on 32 procs" in log
    assert len(open_mpis_melt) == 7
    assert thermodynamic_rows(log) == open_mpis_melt


@pytest.mark.full
@pytest.mark.parametrize("link", LINKS)
def test_hpcc_succeeds(link):
    shutil.copy(HPCC_INPUT, "hpccinf.txt")
    output(PMSRUN, "-n", 4, "--link", link, "hpcc")
    report = Path("hpccoutf.txt").read_text().splitlines()
    assert "Success=1" in report
    assert "CommWorldProcs=4" in report


@pytest.mark.full
@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("mode", ["NPopenmpi", "NPopenmpi -a", "NPopenmpi -S", "NPmpich2"])
def test_netpipe_passes_its_integrity_check(link, mode):
    result = run(PMSRUN, "-n", 2, "--link", link, *mode.split(), "-i", "-n", 20, "-u", 4 << 20)
    assert result.returncode == 0
    verdicts = re.findall(r"Integrity check (\w+)", result.stdout + result.stderr)
    assert len(verdicts) > 30 and set(verdicts) == {"passed"}


@pytest.mark.parametrize("link", LINKS)
def test_mpi4py_exchanges_halos(link):
    assert output(PMSRUN, "-n", 12, "--link", link, "/usr/bin/python3",
                  SOURCE / "tests/compat/halo.py") == "PMS-MPI [3, 2, 2] 66\n"


@pytest.mark.full
@pytest.mark.parametrize("link", LINKS)
def test_fftws_parallel_transform_matches_its_serial_one(link):
    output("mpicc.openmpi", SOURCE / "tests/compat/fourier.c", "-lfftw3_mpi", "-lfftw3", "-lm")
    error, size = map(float, output(PMSRUN, "-n", 7, "--link", link, "./a.out").split())
    assert size > 100 and error < 1e-13 * size


@pytest.fixture(scope="module")
def restart_file():
    """The name chooses MPI-IO, which Debian 12's LAMMPS of 2022 has and Debian 13's has dropped."""
    usage = output(PMSRUN, "-n", 1, "lmp", "-h")
    year = int(re.search(r"Simulator - \d+ \w+ (\d+)", usage)[1])
    assert ("MPIIO" in usage.split()) == (year < 2023)
    return "melt.mpiio" if year < 2023 else "melt.restart"


@pytest.mark.full
@pytest.mark.parametrize("link", LINKS)
def test_lammps_writes_a_restart_file_that_both_libraries_read(link, restart_file):
    melt = Path(MELT[-1]).read_text()
    Path("write").write_text(f"{melt}\nwrite_restart {restart_file}\n")
    Path("read").write_text(f"read_restart {restart_file}\nfix 1 all nve\nthermo 10\nrun 20\n")
    ours = [PMSRUN, "--link", link, "-n", 8]
    last = thermodynamic_rows(output(*ours, *MELT[:-1], "write"))[-1]
    rows = thermodynamic_rows(output(*ours, *MELT[:-1], "read"))
    assert rows[1].split()[:2] == last.split()[:2]  # The step and the temperature.
    assert rows == thermodynamic_rows(output(*OPEN_MPI, "-n", 8, *MELT[:-1], "read"))


@pytest.mark.parametrize("link", LINKS)
def test_mpi4py_writes_an_mpi_io_file_that_both_libraries_read(link):
    program = ["/usr/bin/python3", "-m", "mpi4py", SOURCE / "tests/compat/columns.py"]
    output(PMSRUN, "--link", link, "-n", 4, *program, "write")
    assert Path("matrix").read_bytes() == array("i", range(100 * 120)).tobytes()
    for launcher in [[PMSRUN, "--link", link], OPEN_MPI]:
        assert output(*launcher, "-n", 3, *program, "read") == "12000 numbers are in place\n"
