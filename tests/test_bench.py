"""That the benchmarks work. Their figures are not tested."""
import csv

import pytest
from harness import BUILD, PMSRUN, output, run

BENCH = BUILD / "bin/pms-bench"


def test_every_pattern_gives_a_row():
    patterns = """pingpong halo:512 halo-nb:4096 halo-strided:64 allreduce:800 barrier bcast:64
    alltoall:16 idle flood memory""".split()
    rows = list(csv.DictReader(output(PMSRUN, "-n", 6, BENCH, *patterns).splitlines()))
    assert [row["pattern"] for row in rows] == [pattern.split(":")[0] for pattern in patterns]
    assert all(float(row["value"]) > 0 and row["ranks"] == "6" for row in rows)


@pytest.mark.parametrize("ranks, pattern, cause", [
    (2, "hola", "no pattern 'hola'"),
    (2, "halo:12", "multiple of 8"),
    (2, "halo:", "multiple of 8"),
    (1, "halo", "2 ranks or more"),
])
def test_a_bad_request_is_refused_once(ranks, pattern, cause):
    result = run(PMSRUN, "-n", ranks, BENCH, pattern)
    assert (result.returncode, result.stderr.count(cause)) == (2, 1)


def test_the_race_prints_the_libraries_side_by_side():
    table = output(BUILD / "bin/pms-race", "--rounds", 1, "2:halo:64", "3:start")
    header, *rows = table.splitlines()
    assert "Open MPI" in header and "MPICH" in header
    assert [row.split()[:3] for row in rows] == [["2", "halo:64", "us"], ["3", "start", "ms"]]
    ours, *peers, ratio = (float(cell) for cell in rows[1].split()[3:] if cell != "-")
    assert ratio == pytest.approx(min(peers) / ours, rel=0.02)
