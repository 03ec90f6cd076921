"""The commands for profilers in docs/debugging.md, on a program that was built for another MPI."""
import os
import re
import shutil
from pathlib import Path

import pytest
from harness import BUILD, SOURCE, SYSTEM, output, run, skip_outside_ci

SECTION = (SOURCE / "docs/debugging.md").read_text().split("## Profiling")[1]
TOOL = r"""#include <mpi.h>
#include <stdio.h>
int MPI_Finalize(void) {
  int size;
  PMPI_Comm_size(MPI_COMM_WORLD, &size);
  printf("the tool saw %d ranks\n", size);
  return PMPI_Finalize();
}"""


@pytest.fixture(autouse=True)
def program(in_a_folder_of_its_own, monkeypatch):
    """With an RPATH it is started twice, which a profiler has to follow."""
    output("mpicc.mpich", SOURCE / "tests/compat/which.c", "-o", "app",
           f"-Wl,--disable-new-dtags,-rpath,{SYSTEM}")
    monkeypatch.setenv("PATH", f"{BUILD}/bin:{os.environ['PATH']}")
    monkeypatch.setenv("HOME", os.getcwd())  # perf keeps a cache there.


def lines_from_the_command_with(word):
    lines = output("sh", "-c", re.search(f"^pmsrun .*{word}.*", SECTION, re.M)[0])
    assert "2 on PMS-MPI\n" in lines
    return lines


def test_perf_writes_a_file_for_each_rank():
    if not shutil.which("perf"):
        skip_outside_ci("perf is not installed")
    if run("perf", "record", "-o", "trial", "true").returncode != 0:
        pytest.skip("this kernel or container does not let perf record")
    lines_from_the_command_with("perf")
    for rank in range(2):
        assert "libmpi_pms" in output("perf", "script", "--show-mmap-events", "-i", f"perf.{rank}")


def test_so_does_callgrind():
    lines_from_the_command_with("callgrind")
    for rank in range(2):
        profile = Path(f"callgrind.{rank}").read_text()
        assert "libmpi_pms" in profile and "MPI_Allreduce" in profile


def test_a_preloaded_tool_sees_each_ranks_calls():
    output("mpicc.mpich", "-shared", "-fPIC", "-xc", "-", "-o", "libtool.so", input=TOOL)
    assert lines_from_the_command_with("LD_PRELOAD").count("the tool saw 2 ranks\n") == 2
