"""Whole machines: the paper's in one guest, and small ones with a guest for each node."""
from pathlib import Path

import pytest
from guest import (TESTS, assert_open_mpi_writes_the_same, boot, counters, link_table,
                   save_counters, shell)
from harness import SCENARIO, SOURCE, output

pytestmark = [pytest.mark.full, pytest.mark.timeout(600)]


@pytest.fixture
def program_linked_to_open_mpi():
    output("mpicc.openmpi", SOURCE / "kernel/tests/mesh_program.c")


def test_the_papers_machine(tmp_path, program_linked_to_open_mpi):
    table = link_table(shell("2x4x4", f"""pmsrun --link pms -n 32 ./a.out ours
                                          {save_counters("bytes_received")}
                                          pmsrun --link pms pms-linktest --volume 200K"""))
    assert [row["verdict"] for row in table.values()] == ["ok"] * 2 * 96
    assert_open_mpi_writes_the_same(32)
    # Rank 0 of the grid alone takes in all the other ranks' records.
    received = counters(tmp_path, "bytes_received")
    by_card = [sum(received["pms", 6 * card + way] for way in range(6)) for card in range(32)]
    assert min(by_card) > 150000 and max(by_card) > 32 * 150000


@pytest.mark.parametrize("mesh, nodes", [("1x1x2", 2), ("1x1x4", 4)])
def test_separate_guests(tmp_path, program_linked_to_open_mpi, mesh, nodes):
    table = link_table(shell(mesh, f"""all_done() {{
                                         touch $1.$(hostname)
                                         until [ $(ls $1.* | wc -l) = {nodes} ]; do sleep 0.2; done
                                       }}
                                       ./a.out ours
                                       all_done mpi
                                       {save_counters("bytes_received")}
                                       pms-linktest --volume 200K
                                       all_done linktest
                                       {TESTS}/pms_program >place.$(hostname)""", "--separate"))
    assert [row["verdict"] for row in table.values()] == ["ok"] * 6 * nodes
    assert_open_mpi_writes_the_same(nodes)
    received = counters(tmp_path, "bytes_received")
    assert all(received[f"s00{z}", 4] + received[f"s00{z}", 5] > 80000 for z in range(nodes))
    assert Path("place.s001").read_text() == f"1 1: 1 1 1 1 {2 % nodes} 0\n"


def test_a_card_that_is_taken_away_while_open_fails_on_both_machines():
    # The time-out is short only after the greeting, during which a busy host may stall a guest.
    report = shell("1x1x2", """exec 3<>/dev/pms4 4<>/dev/pms5
                               printf hi >&3
                               until [ "$(head -c 2 <&4)" = hi ]; do sleep 0.1; done
                               echo 500 >/sys/module/pms/parameters/timeout_ms
                               if [ $(hostname) = s001 ]; then
                                 sleep 1
                                 basename /sys/bus/pci/drivers/pms_pci/0* \\
                                   >/sys/bus/pci/drivers/pms_pci/unbind
                               fi
                               while head -c 2 <&4 2>&1; do sleep 0.1; done
                               exec 3>&- 4>&-
                               rmmod pms_pci pms_wires pms""", "--separate")
    assert sorted(line.split(": ")[-1] for line in report.splitlines()) == [
        "Link has been severed", "No such device"]


def test_one_command_runs_a_program_and_returns_its_status():
    result = boot("1x1x2", SCENARIO, "abort", 7)
    assert result.returncode == 7
    assert "rank 1 (s001): MPI_Abort" in result.stderr
