"""Checks cables.pml exhaustively with Spin."""
import re
import shutil
import subprocess

import pytest
from harness import SOURCE


def verify(folder, nodes, *switches, window=1, watched=0, liveness=False, fair=True):
    def output(*command):
        return subprocess.run(command, cwd=folder, check=True, text=True,
                              stdout=subprocess.PIPE).stdout

    shutil.copy(SOURCE / "libmpi_pms/fabric/card/cables.pml", folder)
    macros = [f"NODES={nodes}", f"WINDOW={window}", f"WATCHED={watched}", *switches]
    output("spin", *(f"-D{macro}" for macro in macros), "-a", "cables.pml")
    output("gcc", "-O2", "-w", "-DNFAIR=5", *([] if liveness else ["-DSAFETY", "-DNOCLAIM"]),
           "pan.c")
    cycles = ["-a", "-f"] if fair else ["-a"]
    report = output("./a.out", "-m5000000", *(cycles if liveness else []))
    if fault := re.search(r"^pan:1: (.*?) \(at depth", report, re.M):
        return fault.group(1)
    assert "errors: 0" in report
    assert not re.search("too small|not completed|out of memory", report)
    return "sound"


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
