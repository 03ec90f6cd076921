"""The driver's own suites and its faults, on simulated cards."""
import re
from pathlib import Path

import pytest
from guest import SWITCHES, TESTS, boot, counters, link_table, save_counters, shell

pytestmark = pytest.mark.timeout(600)
SHORT_TIMEOUT = "echo 3000 >/sys/module/pms/parameters/timeout_ms"


@pytest.mark.full
@pytest.mark.parametrize("block_mode", [1, 0], ids=["blocks", "polled"])
def test_the_contract_holds(block_mode):
    report = shell("1x2x3", f"""echo {block_mode} >/sys/module/pms/parameters/block_mode
                                {TESTS}/contract_test --gtest_filter='*/Driver'""")
    assert re.search(r"PASSED  \] [1-9]", report)


@pytest.mark.full
def test_the_link_over_the_driver_keeps_the_contract_of_all_links():
    report = shell("1x1x7", f"{TESTS}/links_test --gtest_also_run_disabled_tests "
                            "--gtest_filter='*Driver*'")
    assert re.search(r"PASSED  \] [1-9]", report)


@pytest.mark.full
def test_the_devices_survive_bad_input_and_faults():
    assert re.search(r"PASSED  \] [1-9]", shell("1x2x3", f"{TESTS}/device_test"))


@pytest.mark.full
def test_a_gibibyte_arrives_intact_with_one_packet_in_100_corrupted(tmp_path):
    table = link_table(shell("2x2x2", f"""echo 100 >{SWITCHES}/corrupt_one_in
                                          pmsrun --link pms pms-linktest --volume 22M
                                          cat {SWITCHES}/injected >injected
                                          {save_counters("repeats")}
                                          {save_counters("bytes_received")}"""))
    assert {(row["errors"], row["verdict"]) for row in table.values()} == {("0", "ok")}
    assert sum(counters(tmp_path, "bytes_received").values()) > 1 << 30
    injected = int((tmp_path / "injected").read_text())
    assert injected >= 48 * 3
    assert sum(counters(tmp_path, "repeats").values()) == injected
    assert sum(int(row["repeats"]) for row in table.values()) == injected


@pytest.mark.full
def test_the_link_test_names_miswired_and_unplugged_cables_and_passes_the_rest():
    table = link_table(shell("1x3x3", f"""{SHORT_TIMEOUT}
                                          echo 4 >{SWITCHES}/pms2/swap_with
                                          echo 1 >{SWITCHES}/pms28/unplugged
                                          pmsrun --link pms pms-linktest --volume 1K || echo $? >rc
                                          grep -qx 1 rc
                                          echo 0 >{SWITCHES}/pms28/unplugged
                                          pmsrun --link pms --strict {TESTS}/pms_program \\
                                            2>&1 >/dev/null | grep -q 'pms_open: miswired: the'"""))
    assert {end: row["verdict"] for end, row in table.items() if row["verdict"] != "ok"} == {
        ("s000", "+y"): "miswired: leads to s001 -z instead of s010 -y",
        ("s000", "+z"): "miswired: leads to s010 -y instead of s001 -z",
        ("s010", "-y"): "miswired: leads to s000 +z instead of s000 +y",
        ("s001", "-z"): "miswired: leads to s000 +y instead of s000 +z",
        ("s011", "+z"): "the cable from s011 to s012 (direction 4, +z) is unplugged, or its far "
                        "end is switched off",
        ("s012", "-z"): "the cable from s012 to s011 (direction 5, -z) is unplugged, or its far "
                        "end is switched off"}


@pytest.mark.full
@pytest.mark.parametrize("fault, cause", [
    (f"echo 1 | tee {SWITCHES}/pms[45]/unplugged",
     r"no path .*\n.*from s00\d to s00\d \(direction [45], .z\) is unplugged"),
    (f"echo 1 | tee {SWITCHES}/pms1[01]/stuck",
     r"no path .*\n.*from s00\d to s001 \(direction [45], .z\) has stopped"),
    (f"echo 5 >{SWITCHES}/pms4/swap_with",
     r"the .z cable of s00\d leads to s00\d .z instead of s00\d .z"),
], ids=["unplugged", "stuck", "miswired"])
def test_mpi_reports_a_bad_cable(fault, cause):
    result = boot("1x1x3", "--direct", "sh", "-c",
                  f"{fault}; PMS_OUTAGE_TIMEOUT=1 pmsrun --link pms {TESTS}/mesh_program out")
    assert result.returncode == 1
    assert re.search(r"rank \d \(s00\d\): .*" + cause, result.stderr), result.stderr


def test_the_link_and_a_job_go_round_dead_cables():
    report = shell("1x2x3", f"""{TESTS}/card_test --gtest_also_run_disabled_tests \\
                                  --gtest_filter='*Driver*'
                                pmsrun --link pms {TESTS}/mesh_program whole
                                echo 1 | tee {SWITCHES}/pms[2-4]/unplugged
                                pmsrun --link pms {TESTS}/mesh_program cut 2>&1""")
    assert re.search(r"PASSED  \] [1-9]", report)
    assert Path("cut").read_bytes() == Path("whole").read_bytes()
    assert re.search(r"rank 0 \(s000\): the cable from s000 to s001 .* is unplugged", report)


@pytest.mark.full
def test_a_job_that_is_killed_leaves_nothing_for_the_next():
    table = link_table(shell("1x2x2", """for pause in 0.1 0.2 0.3; do
                                           pmsrun --link pms pms-linktest --volume 9G >/dev/null &
                                           before=$(cat /sys/class/pms/pms0/packets_sent)
                                           until [ $(cat /sys/class/pms/pms0/packets_sent) -gt \\
                                                   $((before + 5)) ]; do sleep 0.1; done
                                           sleep $pause; kill $!; wait $! || true
                                         done
                                         pmsrun --link pms pms-linktest"""))
    assert [row["verdict"] for row in table.values()] == ["ok"] * 24


@pytest.mark.full
def test_modules_refuse_bad_parameters_and_absent_cards_cleanly():
    report = shell("1x1x2", """try() { insmod /dev/pms-vm/"$@" 2>&1 && exit 1; true; }
                               try pms_isa.ko io=0x300 irq=5
                               try pms_isa.ko io=0x300 irq=5
                               try pms_isa.ko io=0x3e0 irq=5
                               try pms_isa.ko
                               try pms_pci.ko mesh=1x1x2 node=2
                               pmsrun --link pms -n 3 true 2>&1 || true
                               rmmod pms_sim
                               try pms_sim.ko mesh=2x0x4
                               try pms_sim.ko mesh=99999x99999x99999
                               try pms_sim.ko mesh=2x4x4x
                               grep pms /proc/ioports || insmod /dev/pms-vm/pms_sim.ko mesh=1x1x1
                               dmesg | grep -o 'no card answers.*' | uniq""")
    assert [line.split(": ")[-1] for line in report.splitlines()] == [
        *["No such device"] * 2, "Device or resource busy", *["Invalid parameters"] * 2,
        "the cards are cabled as 1x1x2; use -n 2", *["Invalid parameters"] * 3,
        "no card answers at 0x300"]


@pytest.mark.full
def test_a_kernel_complaint_fails_the_run():
    result = boot("1x1x1", "--direct", "sh", "-c", "echo '<3>BUG: staged' >/dev/kmsg")
    assert result.returncode == 1
    assert "BUG: staged" in result.stderr
