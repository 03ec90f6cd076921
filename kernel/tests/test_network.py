"""The paper's own machine: a card in each host, and Ethernet to start the jobs."""
from pathlib import Path

import pytest
from guest import TESTS, assert_open_mpi_writes_the_same, boot, counters, save_counters, shell
from harness import BUILD, SOURCE, output, run

pytestmark = [pytest.mark.full, pytest.mark.timeout(600)]
HOSTS = ["s000", "s001", "s010", "s011"]


# Each guest has a /dev/shm of its own, so only staging can bring the others what is there.
def test_pmsrun_stages_runs_over_the_cards_and_collects(tmp_path):
    output("mpicc.openmpi", SOURCE / "kernel/tests/mesh_program.c")
    Path("job").write_text("#!/bin/sh\n./a.out ours && echo $(hostname) $(cat input) >place\n")
    Path("job").chmod(0o755)
    shell("1x2x2", f"""[ $(hostname) = s000 ] || exit 0
                       mkdir /dev/shm/head; cp a.out job /dev/shm/head; cd /dev/shm/head
                       echo staged >input
                       pmsrun --link pms -H {",".join(reversed(HOSTS))} --stage a.out \\
                         --stage input --collect ours --collect place ./job
                       cp -r results {tmp_path}; cd {tmp_path}
                       for host in {" ".join(HOSTS)}; do
                         ssh $host 'cd {tmp_path}; {save_counters("bytes_received")}' &
                       done
                       wait""", "--network")
    for host in HOSTS:
        assert Path(f"results/{host}/place").read_text() == f"{host} staged\n"
    [written] = Path("results").glob("*/ours")
    written.rename("ours")
    assert_open_mpi_writes_the_same(4)
    received = counters(tmp_path, "bytes_received")
    assert all(sum(received[host, way] for way in range(6)) > 100000 for host in HOSTS)


def test_one_command_starts_pmsrun_on_the_first_guest_with_further_modules_and_files():
    Path("note").write_text("laid over\n")
    result = boot("1x1x2", "--network", "--module", "dummy", "--file", "note:/etc/pms/note",
                  "sh", "-c", f"""echo $(hostname) $(cat /etc/pms/note) $(ls /sys/class/net) \\
                                    $(tail -n +2 /proc/net/route | wc -l)
                                  exec {TESTS}/mesh_program /dev/null""")
    assert result.returncode == 0, result.stderr
    # The one route is the guests' own subnet.
    assert sorted(result.stdout.splitlines()) == [
        f"{host} laid over dummy0 eth0 lo 1" for host in HOSTS[:2]]


@pytest.mark.parametrize("option, cause", [
    ("--module=none-such", "Debian's kernel has no module 'none_such'"),
    ("--file=absent:/etc/note", "there is no file or folder 'absent'"),
    ("--file=.:relative", "is not like my.conf:/etc/app.conf")])
def test_a_bad_addition_is_named(option, cause):
    result = run(BUILD / "bin/pms-vm", option, "true", timeout=500)
    assert result.returncode != 0
    assert cause in result.stderr
