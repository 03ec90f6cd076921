"""That the benchmarks work. Their figures are not tested."""
import csv
import importlib
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from harness import BUILD, PMSRUN, output, run

BENCH = BUILD / "bin/pms-bench"


def test_every_pattern_gives_a_row():
    patterns = """pingpong halo:512 halo-nb:4096 halo-strided:64 allreduce:800 barrier bcast:64
    alltoall:16 halo-put:64 allreduce-nb allreduce-init idle flood memory""".split()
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


@pytest.mark.parametrize("arguments, cause", [
    ("--chart out.svg", "needs --sweep"),
    ("--sweep 1", "from 2 up"),
    ("--sweep --chart nowhere/out.svg", "cannot write"),
    ("--busy -1", "from 0 up"),
])
def test_the_race_refuses_bad_options_before_it_starts(arguments, cause):
    result = run(BUILD / "bin/pms-race", *arguments.split())
    assert result.returncode == 2 and cause in result.stderr


def test_the_sweep_has_a_cell_for_each_point_and_marks_those_below_par(monkeypatch):
    monkeypatch.syspath_prepend(BUILD / "share/pms-mpi/python")
    sweep = importlib.import_module("pms_race.sweep")

    def contender(time_of):
        return SimpleNamespace(shares_cores=True, measure=lambda ranks, arguments: [
            (time_of(ranks, pattern), "us") for pattern in arguments[1:]])

    ours = contender(lambda *point: 4 if point == (64, "bcast:512") else 1)
    peers = [contender(lambda *_: 3), contender(lambda *_: 2)]
    results = list(sweep.sweep([ours, *peers], 1, [3, 64]))
    assert len(results) == 2 * 5 * 8 - 2  # The two longest all-to-alls on 64 ranks do not fit.
    chart = ElementTree.fromstring(sweep.chart(results))
    labels = [element.text for element in chart]
    assert (labels.count("2.0"), labels.count("0.50")) == (len(results) - 1, 1)
    assert len(chart.findall("*[@fill='#f5b87f']")) == 1


def test_the_race_prints_the_libraries_side_by_side():
    table = output(BUILD / "bin/pms-race", "--rounds", 1, "--busy", 1, "2:halo:64", "3:start")
    header, *rows = table.splitlines()
    assert "Open MPI" in header and "MPICH" in header
    assert [row.split()[:3] for row in rows] == [["2", "halo:64", "us"], ["3", "start", "ms"]]
    ours, *peers, ratio = (float(cell) for cell in rows[1].split()[3:] if cell != "-")
    assert ratio == pytest.approx(min(peers) / ours, rel=0.02)
