"""MPI jobs on the emulator, while its cables are pulled out."""
import os
import re
from pathlib import Path

import pytest
from guest import TESTS
from harness import PMSRUN, output, run


@pytest.mark.parametrize("mesh", ["2", "5", "2x2x3"])
def test_a_job_gives_the_same_bytes_while_cables_come_and_go(mesh):
    job = [PMSRUN, "--link", "emu", "--mesh", mesh, TESTS / "mesh_program"]
    output(*job, "whole")
    result = run(*job, "cut", env={**os.environ, "PMS_EMU_UNPLUG": "3", "PMS_OUTAGE_TIMEOUT": "30"})
    assert result.returncode == 0, result.stderr
    assert Path("cut").read_bytes() == Path("whole").read_bytes()
    cable = r"rank \d+ \(s...\): the cable from s... to s... \(direction ., ..\) "
    assert re.search(cable + "is unplugged", result.stderr)
    assert re.search(cable + "is back", result.stderr)
    assert all(result.stderr.count(f"rank {rank} ") <= 20 for rank in range(12))


# Every cable fails from the start, so both ranks would wait for an hour.
def test_a_rank_that_dies_during_an_outage_ends_the_job():
    script = f"""if mkdir first; then exec timeout -s KILL 1 {TESTS}/mesh_program out; fi
                 exec {TESTS}/mesh_program out"""
    result = run(PMSRUN, "--link", "emu", "-n", 2, "sh", "-c", script,
                 env={**os.environ, "PMS_EMU_CORRUPT": "1", "PMS_OUTAGE_TIMEOUT": "3600"})
    assert result.returncode == 137, result.stderr
