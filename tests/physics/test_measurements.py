"""What pms-su3's summary derives, and what it says of a job's time."""
import math
import os
import sys

import pytest
from harness import PMSRUN, output, run, started
from runs import SU3, figure, mean, refusal, rows, su3
from stopped_clock import StoppedClock


def test_at_strong_coupling_a_string_costs_minus_the_log_of_the_plaquette_for_each_step():
    """The corrections are of the fourth power of the plaquette, which is 0.13."""
    printed = su3("--lattice 8x8x8x4 --beta 2 --overrelax 0 --thermalise 20 --sweeps 200 "
                  "--potential 1x2 --smear 0")
    value, error = mean(printed, "potential_1x1")
    assert error < 0.02
    assert value == pytest.approx(-math.log(mean(printed, "plaquette")[0]), abs=4 * error)


def test_so_it_does_between_two_polyakov_loops():
    printed = su3("--lattice 8x8x8x2 --beta 2 --overrelax 0 --thermalise 20 --sweeps 1000 "
                  "--correlators 1")
    value, error = mean(printed, "free_energy_1")
    assert error < 0.03
    assert value == pytest.approx(-math.log(mean(printed, "plaquette")[0] / 3), abs=4 * error)
    value, error = mean(printed, "correlator_0")
    assert error < 3e-4 and value == pytest.approx(1 / 9, abs=4 * error)


def test_no_bit_of_the_measurements_depends_on_the_ranks():
    options = ("--lattice 4x8x6x4 --start hot --sweeps 1 --plaquettes --potential 3x2 --smear 2 "
               "--correlators 3")
    alone = rows(su3(options))
    assert rows(su3(f"{options} --grid 2x2x3x2", 24)) == alone == rows(su3(options, 2))


def test_flow_times_that_do_not_reach_the_scales_give_none():
    printed = su3("--lattice 4x4x4x4 --sweeps 2 --flow-to 0.2")
    assert [name for name in rows(printed)[0] if name.startswith("t2E")] == [
        f"t2E_{k / 100}" for k in range(1, 21)]
    assert "# No t0: the flow times end before it" in printed and "# No w0" in printed


def test_a_distance_of_over_half_the_lattice_gets_a_warning():
    near, far = (run(SU3, "--lattice", "4x6x6x2", "--sweeps", 0, "--correlators", distance).stderr
                 for distance in [2, 3])
    assert near == "" and "the distance 3 is over half of the lattice" in far
    for wanted in ["--loops=2", "--potential=1x2"]:
        assert "distance 2 is over" in run(SU3, "--lattice=4x4x4x2", "--sweeps=0", wanted).stderr


@pytest.mark.parametrize("options, cause", [
    ("--potential 4", "as in 8x5"), ("--potential 4x1", "as in 8x5"),
    ("--smear 3", "--smear requires --potential"),
    ("--potential 2x2 --smear-weight 0.5", "from 0 to 0.16")])
def test_bad_options_are_refused(options, cause):
    assert cause in refusal(SU3, "--lattice", "4x4x4x4", *options.split())


ONE_CORE = ["taskset", "-c", min(os.sched_getaffinity(0))]


def test_ranks_that_share_a_core_are_told_so_and_their_turns_are_not_communication():
    """The clock on the wall, which would count the turns, stands still. By it the share is 0."""
    clock = StoppedClock()
    clock.stop()
    printed = output(*ONE_CORE, PMSRUN, "-n", 4, *clock.env, SU3, "--lattice", "4x4x4x16",
                     "--sweeps", 2)
    assert "# 4 ranks take turns on 1 core. For speed, start one rank on each core\n" in printed
    assert 0 < figure(printed, "Share") < 100


@pytest.mark.skipif(not os.path.exists("/proc/self/schedstat"), reason="needs schedstat")
def test_a_core_that_is_busy_with_another_process_is_named():
    busy = "import signal\nsignal.alarm(60)\nprint(flush=True)\nwhile True: pass"
    with started(*ONE_CORE, sys.executable, "-c", busy) as rival:
        rival.stdout.readline()
        printed = output(*ONE_CORE, SU3, "--lattice", "8x8x8x8", "--sweeps", 30)
    assert "# Other processes kept the ranks off their cores" in printed
