"""The ofi link between hosts, with libfabric's tcp provider."""
import re

import pytest
from harness import BUILD, MELT, OPEN_MPI, PMSRUN, output, thermodynamic_rows
from lab import Lab, ring
from ofi import VERBOSE, reports

PCS = ["ada", "bohr", "curie", "dirac"]
OFI = [PMSRUN, "--link", "ofi", *VERBOSE]
COMPAT = ["-x", "PMS_EXPECTED_MPI=PMS-MPI", BUILD / "tests/compat_test"]


@pytest.fixture(scope="module")
def switched(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("switched"), PCS) as lab:
        yield lambda provider, *job: lab.head.run("env", f"FI_PROVIDER={provider}", *OFI, *job,
                                                  timeout=110)


@pytest.mark.full
def test_lammps_prints_open_mpis_rows_on_four_hosts(switched):
    result = switched("tcp", "-H", ",".join(PCS), "-n", 4, *MELT)
    for report in reports(result, 4):
        assert report.provider.startswith("tcp") and report.domain == "office"
        assert report.reached >= 2 and report.by_fabric > report.by_tcp
    assert thermodynamic_rows(result.stdout) == thermodynamic_rows(
        output(*OPEN_MPI, "-n", 4, *MELT))


@pytest.mark.full
def test_the_compat_suite_passes_with_two_ranks_on_each_host(switched):
    result = switched("tcp", "-H", ",".join(f"{name}:2" for name in PCS), "-n", 8, *COMPAT)
    for report in reports(result, 8):
        assert report.reached == 6 and report.read > 0 and report.by_fabric > report.by_tcp
    # The suite's long puts go to the next rank, which for an even one is on its own host, and
    # from the first rank to the last.
    writers = [rank for rank, report in enumerate(reports(result, 8)) if report.written > 0]
    assert writers == [0, 1, 3, 5, 7]
    assert re.search(r"PASSED  \] [1-9]", result.stdout)


def test_libfabrics_variables_reach_the_other_hosts(switched):
    result = switched("pigeons", "-H", "ada,bohr", "-n", 2, BUILD / "tests/scenario", "hello")
    assert result.returncode != 0 and "matches FI_PROVIDER=pigeons" in result.stderr


@pytest.mark.full
# Each rank has one endpoint, on its host's first port, and the hosts forward no IP.
def test_on_a_ring_of_cables_the_pairs_that_the_fabric_does_not_join_use_tcp(tmp_path):
    with Lab(tmp_path, PCS, ring(PCS), management=False) as lab:
        result = lab.head.run("env", "FI_PROVIDER=tcp", *OFI, *lab.machine_file("4"), *COMPAT,
                              timeout=110)
    reached = [report.reached for report in reports(result, 4)]
    assert 0 < max(reached) < 3 and "warning" not in result.stderr
    assert re.search(r"PASSED  \] [1-9]", result.stdout)
