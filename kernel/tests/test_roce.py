"""The ofi link on libfabric's verbs provider, over soft-RoCE between two guests.

On emulated processors the whole compat suite takes minutes, so only its tests of transfers run,
unless PMS_ROCE_FILTER has another filter.
"""
import os
import re

import pytest
from guest import TESTS
from harness import BUILD, run
from ofi import reports

pytestmark = pytest.mark.full
MODULES = ["crc32_generic", "rdma_rxe", "rdma_ucm"]
FILTER = os.environ.get("PMS_ROCE_FILTER", "*Progress*:Allreduce*:*Windows.*")
JOB = f"""PATH=$PATH:/sbin
ulimit -l unlimited
ethtool -s eth0 speed 1000 duplex full  # Or the kernel warns that it does not know.
rdma link add rxe0 type rxe netdev eth0
touch $(hostname)
[ $(hostname) = s000 ] || exit 0
export FI_PROVIDER=verbs
PMS_IN_A_GUEST=1 {TESTS}/links_test --gtest_filter='Ofi*'
# Newer kernels log the accesses that are meant to be refused there.
if dmesg -r | grep -Ev 'error status = 10$|] pms' | grep '^<[0-4]>'; then exit 1; fi
dmesg --clear
until [ -e s001 ]; do sleep 0.2; done
PMS_OFI_VERBOSE=1 PMS_EXPECTED_MPI=PMS-MPI pmsrun --link ofi -H s000,s001 -n 2 \\
  sh -c 'ulimit -l unlimited; exec {TESTS}/compat_test --gtest_filter="{FILTER}"'
"""


@pytest.mark.timeout(900)
def test_the_conformance_suite_passes_in_a_guest_and_the_compat_suite_between_two():
    result = run(BUILD / "bin/pms-vm", "--network", "--direct", "--memory", 2048, "--timeout", 700,
                 *(word for name in MODULES for word in ["--module", name]), "sh", "-ec", JOB,
                 timeout=800)
    print(result.stdout, result.stderr)
    for report in reports(result, 2):
        assert (report.provider, report.domain, report.reached) == ("verbs;ofi_rxm", "rxe0", 1)
        assert report.by_fabric > report.by_tcp and report.read > 0 and report.written > 0
    assert len(re.findall(r"PASSED  \] [1-9]", result.stdout)) == 2
