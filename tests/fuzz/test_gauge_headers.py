"""A short run of the fuzz target for lattice files, from a file of each format."""
from pathlib import Path

import pytest
from harness import BUILD, SOURCE, output, run

pytestmark = pytest.mark.full
SOURCES = ["tests/fuzz/gauge_headers",
           *(f"apps/physics/lattice/{name}" for name in ["geometry", "lime_reader", "text"]),
           *(f"apps/physics/pms-su3/{name}" for name in ["formats", "ildg", "milc", "nersc"])]


@pytest.mark.timeout(400)
def test_no_header_does_worse_than_get_refused():
    Path("all.cpp").write_text("".join(f'#include "{SOURCE}/{name}.cpp"\n' for name in SOURCES))
    # The readers make no MPI call, but their headers need an mpi.h.
    output("clang++", "-std=c++20", "-w", "-DFMT_CONSTEVAL=", "-fsanitize=fuzzer,address,undefined",
           "-fno-sanitize-recover=all", *output(BUILD / "bin/pmscc", "--showme:compile").split(),
           f"-I{BUILD}/layers/lattice", f"-I{BUILD}/layers/su3", "all.cpp", "-lfmt", timeout=300)
    Path("corpus").mkdir()
    for suffix in ["nersc", "ildg", "milc"]:
        output(BUILD / "bin/pms-su3", "--lattice", "2x2x2x2", "--sweeps", 0, "--precision",
               "single", "--save", f"corpus/a.{suffix}")
    ildg = Path("corpus/a.ildg").read_bytes()
    Path("corpus/bare").write_bytes(ildg.replace(b"ildg-format", b"ildg-former"))
    result = run("./a.out", "-seed=1", "-runs=30000", "-max_total_time=5", "corpus",
                 errors="replace")
    assert result.returncode == 0, result.stderr[-3000:]
    assert len(list(Path("corpus").iterdir())) > 8
