"""pms-plan, and the throttled link that checks it."""
import csv
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from harness import BUILD, PMSRUN, SOURCE, output, run
from runs import PLAN, plan, rows, su3

MACHINE = """version = 1
mesh = "1x2x4"
memory_mb = 1
mflops = 12216
latency_us = 10
bandwidth_mb_s = 576
duplex = true
price = 100
"""


def test_a_prediction_is_the_sum_of_its_parts():
    """At these speeds, a site costs 1 us to update and 1 us to send."""
    Path("m.toml").write_bytes(MACHINE.replace("\n", "\r\n").encode("utf-8-sig"))
    table = plan("--machine", "m.toml", "--lattice", "4x8x8x16")
    assert [(row["sub-mesh"], row["copies"]) for row in table] == [("4", "2"), ("2x4", "1")]
    microseconds = 4 * 8 * 8 * 4 + 2 * 4 * 8 * 8 + 16 * 10
    gflops = 8 * 1024 * 12.216 / microseconds
    assert [float(table[0][key]) for key in ["ms/pass", "Gflop/s", "price/Mflop"]] == pytest.approx(
        [microseconds / 1000, gflops, 0.8 / gflops], rel=0.005)


def test_the_papers_inputs_give_its_capacity_and_meshes():
    table = plan()
    alone = [row for row in table if row["sub-mesh"] == "1"]
    assert (alone[-1]["lattice"], alone[-1]["Gflop/s"]) == ("32x32x32x6", "4.86")
    for before, after in zip(table, table[1:]):
        assert (float(after["Gflop/s"]) < float(before["Gflop/s"])) == (
            after["sub-mesh"] != before["sub-mesh"])
    assert "volumes: 2x4x4 " in output(PLAN, "--nodes", 32)
    assert "volumes: 2x4x8 " in output(PLAN, "--nodes", 64)
    assert "for 4096 nodes" in output(PLAN, "--nodes", 4096)


def test_the_chart_has_a_point_for_each_row():
    table = plan("--theory", "mssm", "--svg", "a.svg")
    assert len(ElementTree.parse("a.svg").findall(".//{*}circle")) == len(table) > 10


def test_the_manuals_machine_is_the_default_and_its_figure_is_current():
    page = (SOURCE / "docs/planning.md").read_text()
    Path("m.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.S)[1])
    output(PLAN, *re.search(r"`pms-plan (.*) docs/plan.svg`", page)[1].split(), "a.svg")
    assert Path("a.svg").read_text() == (SOURCE / "docs/plan.svg").read_text()
    assert plan("--machine", "m.toml") == plan()


def test_this_machine_is_measured_and_reads_back():
    options = ["--lattice", "8x8x8x8", "--mflops", 1000, "--bandwidth", 10, "--latency", 1]
    here = plan("--machine", "here", "--save-machine", "m.toml", *options)
    assert plan("--machine", "m.toml", *options[:2]) == here


@pytest.mark.parametrize("text, options, cause", [
    (MACHINE.replace("price", "prize"), "", "m.toml:8: there is no key 'prize'"),
    (MACHINE.replace("duplex = true", ""), "", "'duplex' is missing"),
    (MACHINE.replace("12216", "nan"), "", "m.toml:4: mflops must be a finite number"),
    (MACHINE.replace("= 10\n", "10\n"), "", "m.toml:5: "),
    (MACHINE.replace("version = 1", "version = 2"), "", "reads files with version = 1"),
    (MACHINE + "nodes = 9", "", "has 8 nodes, not 9"),
    (MACHINE, "--lattice 64x64x64x64", "does not fit"),
    (MACHINE, "--lattice 8x8x8", "as in 16x16x16x4"),
    (MACHINE, "--bandwidth 0", "--bandwidth takes a number")])
def test_bad_input_is_refused(text, options, cause):
    Path("m.toml").write_text(text)
    result = run(PLAN, "--machine", "m.toml", *options.split())
    assert result.returncode == 1 and cause in result.stderr


def test_a_throttled_cable_is_never_faster_than_its_limits():
    printed = output(PMSRUN, "-n", 2, "--link", "emu", "--bandwidth", 50, "--latency", 200,
                     BUILD / "bin/pms-bench", "pingpong:8", "pingpong:50000")
    small, large = (float(row["value"]) for row in csv.DictReader(printed.splitlines()))
    assert small >= 200 and large >= 1200


def test_throttling_changes_no_result():
    options = "--lattice 4x4x4x4 --sweeps 1"
    assert rows(su3(options, 16, "emu --bandwidth 2 --latency 20")) == rows(su3(options))


@pytest.mark.parametrize("options, cause", [("--latency 5", "need --link emu"),
                                            ("--link emu --bandwidth nan", "--bandwidth takes")])
def test_a_bad_throttle_is_refused(options, cause):
    result = run(PMSRUN, *options.split(), "true")
    assert result.returncode == 2 and cause in result.stderr
