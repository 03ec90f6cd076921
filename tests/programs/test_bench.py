"""That the benchmarks work. Their figures are not tested."""
import csv
import importlib
import itertools
import re
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from harness import BUILD, PMSRUN, output, run

BENCH = BUILD / "bin/pms-bench"


def table(*arguments):
    return list(csv.DictReader(output(PMSRUN, *arguments).splitlines()))


def test_every_pattern_in_the_help_gives_a_row():
    patterns = re.findall(r"^  ([a-z][a-z-]+) ", output(BENCH, "--help"), re.MULTILINE)
    patterns.remove("start")
    assert {"halo", "threads", "scatterv", "overlap", "memory"} < set(patterns)
    rows = table("-n", 6, BENCH, "--brief", *(f"{pattern}:800" for pattern in patterns))
    assert [row["pattern"] for row in rows] == patterns
    assert list(rows[0]) == ["pattern", "ranks", "bytes", "value", "unit"]
    assert all(row["ranks"] == "6" for row in rows)
    assert all(float(row["value"]) > 0 for row in rows if row["pattern"] != "overlap")


def test_the_distance_between_two_cores_is_a_further_column():
    row, = table("-n", 2, BENCH, "--brief", "--distance", "--untouched", "halo")
    assert float(row["line_ns"]) > 0


@pytest.mark.parametrize("ranks, pattern, cause", [
    (2, "hola", "no pattern 'hola'"),
    (2, "halo:12", "multiple of 8"),
    (2, "halo:", "multiple of 8"),
    (3, "--distance", "takes 2 ranks"),
    (1, "halo", "2 ranks or more"),
])
def test_a_bad_request_is_refused_once(ranks, pattern, cause):
    result = run(PMSRUN, "-n", ranks, BENCH, pattern)
    assert (result.returncode, result.stderr.count(cause)) == (2, 1)


@pytest.mark.parametrize("arguments, cause", [
    ("--chart out.svg", "needs --sweep"),
    ("--sweep 1", "from 2 up"),
    ("--sweep --chart nowhere/out.svg", "cannot write"),
    ("--peer nowhere", "has no bin/mpiexec"),
    ("--busy -1", "from 0 up"),
])
def test_the_race_refuses_bad_options_before_it_starts(arguments, cause):
    result = run(BUILD / "bin/pms-race", *arguments.split())
    assert result.returncode == 2 and cause in result.stderr


def test_a_race_on_libfabric_asks_for_its_peer():
    result = run(BUILD / "bin/pms-race", "--link", "ofi", "2:pingpong")
    assert result.returncode == 1 and "needs an MPICH 5" in result.stderr


@pytest.fixture
def race(monkeypatch):
    monkeypatch.syspath_prepend(BUILD / "share/pms-mpi/python")
    return importlib.import_module("pms_race.race")


def contender(race, figure_of):
    return SimpleNamespace(shares_cores=True, measure=lambda ranks, arguments: [
        race.Figure(*figure_of(ranks, word)) for word in arguments if not word.startswith("-")])


def test_only_turns_at_the_same_distance_are_compared(race):
    def taking_turns(*figures):
        turns = itertools.cycle(figures)
        return contender(race, lambda *_: next(turns))

    ours = taking_turns((3, "us", 200), (3, "us", 230), (1, "us", 50))
    peer = taking_turns((2, "us", 55), (2, "us", 60), (4.5, "us", 210))
    point, = race.race([ours, peer], 3, 2, ["halo"])
    assert sorted((result.line_ns < 100, result.ratio()) for result in point.results()) == [
        (False, 1.5), (True, 2)]


def test_overlap_is_compared_by_what_is_not_hidden(race):
    assert race.Result(2, "overlap", "hid%", [90, 20, 50]).ratio() == 5


def test_the_sweep_has_a_cell_for_each_point_and_marks_those_below_par(race):
    sweep = importlib.import_module("pms_race.sweep")
    unlucky = iter([9])

    def our_time(*point):
        return next(unlucky, 1) if point == (3, "scan:8") else {(64, "bcast:512"): 4}.get(point, 1)

    ours = contender(race, lambda *point: (our_time(*point), "us"))
    peers = [contender(race, lambda *_: (3, "us")), contender(race, lambda *_: (2, "us"))]
    results = [point.results()[0] for point in sweep.sweep([ours, *peers], 1, [3, 64])]
    measured = {(result.ranks, result.pattern) for result in results}
    assert {(3, "gatherv:16777216"), (64, "alltoall:262144"), (64, "exscan:8")} < measured
    assert (64, "alltoall:2097152") not in measured
    chart = ElementTree.fromstring(sweep.chart(results))
    labels = [element.text for element in chart]
    assert (labels.count("2.0"), labels.count("0.50")) == (len(results) - 1, 1)
    assert len(chart.findall("*[@fill='#f5b87f']")) == 1


@pytest.mark.full
def test_the_race_prints_the_libraries_side_by_side():
    text = output(BUILD / "bin/pms-race", "--rounds", 1, "--busy", 1, "2:halo:64", "3:start")
    header, *rows = text.splitlines()
    assert "Open MPI" in header and "MPICH" in header
    assert [row.split()[:3] for row in rows] == [["2", "halo:64", "us"], ["3", "start", "ms"]]
    ours, *peers, ratio = (float(cell) for cell in rows[1].split()[3:] if cell != "-")
    assert ratio == pytest.approx(min(peers) / ours, rel=0.02)
