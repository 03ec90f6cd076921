"""Checks cables.pml and detours.pml exhaustively with Spin."""
import re
import shutil
import subprocess

import pytest
from harness import SOURCE

pytestmark = pytest.mark.full


def search(folder, model, macros, compiler_options, options):
    def output(*command):
        return subprocess.run(command, cwd=folder, check=True, text=True,
                              stdout=subprocess.PIPE).stdout

    shutil.copy(SOURCE / "libmpi_pms/fabric/card" / model, folder)
    output("spin", *(f"-D{macro}" for macro in macros), "-a", model)
    output("gcc", "-w", *compiler_options, "pan.c")
    report = output("./a.out", *options)
    if fault := re.search(r"^pan:1: (.*?) \(at depth", report, re.M):
        return fault.group(1)
    assert "errors: 0" in report
    assert not re.search("too small|not completed|out of memory", report)
    return "sound"


def verify(folder, nodes, *switches, window=1, watched=0, liveness=False, fair=True):
    cycles = ["-a", "-f"] if fair else ["-a"]
    return search(folder, "cables.pml",
                  [f"NODES={nodes}", f"WINDOW={window}", f"WATCHED={watched}", *switches],
                  ["-O2", "-DNFAIR=5", *([] if liveness else ["-DSAFETY", "-DNOCLAIM"])],
                  ["-m5000000", *(cycles if liveness else [])])


def verify_detours(folder, setting, flaw=None):
    """A search that finds a flaw is over too soon for optimizing to pay."""
    return search(folder, "detours.pml", [*setting.split(), *([flaw] if flaw else [])],
                  ["-O0" if flaw else "-O1", "-DNOFAIR", "-DNOSTUTTER"], ["-a"])


@pytest.mark.parametrize("nodes, window", [(4, 1), (4, 2), (5, 1)])
def test_no_ring_deadlocks_or_overflows(tmp_path, nodes, window):
    assert verify(tmp_path, nodes, window=window) == "sound"


@pytest.mark.timeout(600)
@pytest.mark.parametrize("nodes, watched", [(4, 0), (4, 1), (5, 3)])
def test_no_rank_starves(tmp_path, nodes, watched):
    assert verify(tmp_path, nodes, watched=watched, liveness=True) == "sound"


def test_a_rank_that_never_gets_a_turn_is_seen_to_starve(tmp_path):
    assert verify(tmp_path, 4, "COMPUTING", liveness=True, fair=False) == "acceptance cycle"


def test_no_rank_starves_while_others_stay_away(tmp_path):
    assert verify(tmp_path, 4, "COMPUTING", liveness=True) == "sound"


@pytest.mark.parametrize("nodes", [4, 5])
@pytest.mark.parametrize("flaw", ["NO_CREDITS", "LITERAL_PARITY"])
def test_taking_a_protection_out_deadlocks(tmp_path, nodes, flaw):
    assert verify(tmp_path, nodes, flaw) == "invalid end state"


ONE_FLOW = "NODES=4 SENDERS=1 FRAMES=2 WINDOW=2 CUTS=1"
ALL_RANKS = "NODES=3 SENDERS=7 FRAMES=2 WINDOW=1 CUTS=1"
CROSSING_FLOWS = "NODES=4 SENDERS=15 FRAMES=1 WINDOW=1 CUTS=1"
TWO_CUTS = "NODES=3 SENDERS=1 FRAMES=2 WINDOW=2 CUTS=2"


@pytest.mark.timeout(300)
@pytest.mark.parametrize("setting", [ONE_FLOW, ALL_RANKS, CROSSING_FLOWS, TWO_CUTS])
def test_going_round_never_deadlocks_circles_or_reorders(tmp_path, setting):
    assert verify_detours(tmp_path, setting) == "sound"


@pytest.mark.parametrize("setting, flaw, fault", [
    (ONE_FLOW, "NO_TIMEOUT", "deadlock"),
    (ONE_FLOW, "NO_REPLAY", "deadlock"),
    (ONE_FLOW, "NO_FLOODING", "acceptance cycle"),
    (ONE_FLOW, "NO_NUMBERS", "in_order"),
    (TWO_CUTS, "NO_PROBES", "deadlock"),
    (CROSSING_FLOWS, "HOP_BY_HOP", "deadlock")])
def test_going_round_needs_each_of_its_protections(tmp_path, setting, flaw, fault):
    assert fault in verify_detours(tmp_path, setting, flaw)
