"""A signal that the program handles fails no call, even without SA_RESTART."""
import pytest
from harness import BUILD, LINKS, OPEN_MPI, PMSRUN, output

TIMER = BUILD / "tests/timer"
OFI = ["--link", "ofi", "-x", "PMS_OFI_RDMA_BYTES=32768", "-x"]


# The provider `sockets` has threads of its own.
@pytest.mark.parametrize("options", [*(["--link", link] for link in LINKS),
                                     [*OFI, "FI_PROVIDER=tcp"], [*OFI, "FI_PROVIDER=sockets"]],
                         ids=lambda options: options[-1])
def test_a_fast_timer_disturbs_no_link(options):
    assert output(PMSRUN, *options, "-n", 3, TIMER) == "ok\n" * 3


def test_nor_a_start_through_pmix():
    assert output(*OPEN_MPI, "-n", 2, TIMER).split() == ["ok"] * 2


def test_a_fast_timer_disturbs_no_call_on_a_file_that_it_could_interrupt():
    assert output(PMSRUN, "-n", 2, TIMER, "slow-disk") == "ok\n" * 2
