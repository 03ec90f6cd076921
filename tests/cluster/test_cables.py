"""Machines with direct cables and no switch."""
import re
import shutil

import pytest
from harness import (BUILD, HPCC_INPUT, ISING, MELT, OPEN_MPI, PMSRUN, SCENARIO, SOURCE, output,
                     thermodynamic_rows)
from lab import Lab, ring, torus

PCS = ["ada", "bohr", "curie", "dirac"]


@pytest.mark.full
@pytest.mark.timeout(400)
def test_the_papers_32_hosts_run_a_staged_program_over_the_cables_alone(tmp_path):
    names, cables = torus(2, 4, 4)
    with Lab(tmp_path, names, cables, shared_work=False) as lab:
        (lab.work / "hosts").write_text("\n".join(reversed(names)))
        machine = lab.head.output(BUILD / "bin/pms-machine", "--hostfile", "hosts")
        assert 'mesh = "2x4x4"' in machine and machine.count("[[cable]]") == 96
        (lab.work / "pms.toml").write_text(machine)
        output("mpicc.openmpi", "-O2", SOURCE / "examples/ising.c", "-o", lab.work / "ising", "-lm")

        before = {name: lab[name].bytes_sent() for name in names}
        result = lab.head.output(PMSRUN, "--machine", "pms.toml", "-n", 32, "--stage", "ising",
                                 "./ising", 64, 200, timeout=200)
        assert result == output(*OPEN_MPI, "-n", 2, lab.work / "ising", 64, 200)
        for name in names:
            sent = {way: count - before[name][way] for way, count in lab[name].bytes_sent().items()}
            halos = 200 * 2 * 2 * (16 * 16 + 2 * 16 * 32)
            assert sum(count for way, count in sent.items() if way.startswith("cable")) > halos
            assert sent["office"] < halos / 20
            assert lab[name].scratch() == []


@pytest.fixture(scope="module")
def switchless(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("ring"), PCS, ring(PCS), management=False) as lab:
        lab.pmsrun = [PMSRUN, *lab.machine_file("4", slots=2)]
        yield lab


@pytest.mark.full
def test_lammps_runs_on_a_ring_with_no_management_network(switchless):
    log = switchless.head.output(*switchless.pmsrun, *MELT)
    assert "on 8 procs" in log
    assert thermodynamic_rows(log) == thermodynamic_rows(output(*OPEN_MPI, "-n", 8, *MELT))


@pytest.mark.full
def test_so_does_hpcc(switchless):
    shutil.copy(HPCC_INPUT, switchless.work / "hpccinf.txt")
    switchless.head.output(*switchless.pmsrun, "hpcc", timeout=110)
    assert {"Success=1",
            "CommWorldProcs=8"} < {*(switchless.work / "hpccoutf.txt").read_text().split()}


@pytest.mark.full
def test_and_the_compat_suite(switchless):
    report = switchless.head.output(*switchless.pmsrun, "-x", "PMS_EXPECTED_MPI=PMS-MPI",
                                    BUILD / "tests/compat_test")
    assert re.search(r"PASSED  \] [1-9]", report)


def test_hosts_forward_while_their_ranks_compute(switchless):
    lines = switchless.head.output(*switchless.pmsrun, "-n", 4, SCENARIO, "talk-past", 1)
    assert sorted(lines.splitlines()) == ["0 got 2", "2 got 0"]


def test_a_host_holds_a_compact_block(switchless):
    table = switchless.head.output(*switchless.pmsrun, "-npernode", 8, "--show-map").splitlines()
    assert table[0] == "mesh 2x4x4, link tcp"
    assert {row.split()[1] for row in table if row.endswith("bohr")} == {
        f"s{x}{y}{z}" for x in range(2) for y in range(4) for z in [1]}


def test_copies_run_on_disjoint_parts_and_one_may_fail(switchless):
    script = f'echo $PMS_COPY $({SCENARIO} hello); exit $((PMS_COPY == 0 ? 3 : 0))'
    result = switchless.head.run(*switchless.pmsrun, "--part", 2, "--copies", 2, "-n", 2,
                                 "sh", "-c", script)
    assert result.returncode == 3
    assert {"1 0 of 2, sum 1, on curie",
            "1 1 of 2, sum 1, on dirac"} < {*result.stdout.splitlines()}
    assert "copy 0 exited with status 3" in result.stderr


def test_the_manuals_three_pcs(tmp_path):
    with Lab(tmp_path, PCS[:3], ring(PCS[:3]), addresses="fe80") as lab:
        machine = lab["ada"].output(BUILD / "bin/pms-machine", "-H", "ada,bohr,curie")
        (lab.work / "lab.toml").write_text(machine)
        assert machine.count("[[cable]]") == 3 and "10.200." not in machine
        result = lab["ada"].output(PMSRUN, "--machine", "lab.toml", ISING, 16, 10)
        assert result == output(ISING, 16, 10)


@pytest.mark.full
def test_a_survey_orders_a_ring_and_names_a_dead_cable(tmp_path):
    with Lab(tmp_path, PCS, ring(PCS)) as lab:
        lab.cut(0)
        result = lab.head.run(BUILD / "bin/pms-machine", "-H", "curie,ada,bohr,dirac")
        assert re.findall('name = "(.*)"', result.stdout) == ["ada", "dirac", "curie", "bohr"]
        assert "between ada (cable0, 10.1.0.1) and bohr (cable0, 10.1.0.2) is dead" in result.stderr
        two = lab.head.output(BUILD / "bin/pms-machine", "-H", "curie,dirac")
        assert re.findall("addresses = (.*)", two) == ['["10.1.2.1", "10.1.2.2"]']
