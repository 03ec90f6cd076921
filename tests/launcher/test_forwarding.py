import pytest
from harness import PMSRUN, SCENARIO, output, run


@pytest.mark.parametrize("ring", [7, 8])
@pytest.mark.parametrize("others", [pytest.param(0, id="finalize"), pytest.param(1, id="compute")])
def test_ranks_forward_whatever_else_they_do(ring, others):
    lines = output(PMSRUN, "--mesh", ring, "--link", "emu", SCENARIO, "talk-past", others)
    assert sorted(lines.splitlines()) == [f"0 got {ring // 2}", f"{ring // 2} got 0"]


def test_a_cable_that_damages_every_packet_ends_the_job_with_its_name():
    result = run(PMSRUN, "-n", 2, "--link", "emu", "-x", "PMS_EMU_CORRUPT=1", "--outage-timeout", 1,
                 SCENARIO, "hello")
    assert result.returncode == 1
    assert "the cable from s00" in result.stderr
