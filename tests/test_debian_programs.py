"""Debian's own binaries, linked to Open MPI, under pmsrun."""
import re
import shutil
from pathlib import Path

import pytest
from harness import HPCC_INPUT, LINKS, MELT, OPEN_MPI, PMSRUN, output, run, thermodynamic_rows


@pytest.fixture(scope="module")
def open_mpis_melt():
    return thermodynamic_rows(output(*OPEN_MPI, "-n", 32, *MELT))


@pytest.mark.parametrize("link", LINKS)
def test_lammps_prints_the_rows_that_it_prints_under_open_mpi(link, open_mpis_melt):
    log = output(PMSRUN, "-n", 32, "--link", link, *MELT)
    assert "on 32 procs" in log
    assert len(open_mpis_melt) == 7
    assert thermodynamic_rows(log) == open_mpis_melt


@pytest.mark.parametrize("link", LINKS)
def test_hpcc_succeeds(link):
    shutil.copy(HPCC_INPUT, "hpccinf.txt")
    output(PMSRUN, "-n", 4, "--link", link, "hpcc")
    report = Path("hpccoutf.txt").read_text().splitlines()
    assert "Success=1" in report
    assert "CommWorldProcs=4" in report


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("mode", [[], ["-a"], ["-S"]], ids=["blocking", "preposted", "synchronous"])
def test_netpipe_passes_its_integrity_check(link, mode):
    result = run(PMSRUN, "-n", 2, "--link", link, "NPopenmpi", "-i", "-n", 20, "-u", 4 << 20, *mode)
    assert result.returncode == 0
    verdicts = re.findall(r"Integrity check (\w+)", result.stdout + result.stderr)
    assert len(verdicts) > 30 and set(verdicts) == {"passed"}
