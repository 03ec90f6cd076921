"""Jobs outlive cut cables, and the loss of the management network."""
import os
import random
import re
import signal
import time

import pytest
from harness import PMSRUN, eventually
from lab import Lab, ring, torus
from running import traffic

PCS = ["ada", "bohr", "curie", "dirac"]
# The long form of the soak is PMS_SOAK_CUTS=100. It prints its longest round under pytest -s.
SOAK_CUTS = int(os.environ.get("PMS_SOAK_CUTS", 9))


@pytest.fixture
def managed(tmp_path):
    with Lab(tmp_path, PCS, ring(PCS)) as lab:
        yield lab


@pytest.fixture
def bare(tmp_path):
    with Lab(tmp_path, PCS, ring(PCS), management=False) as lab:
        yield lab


def carries_data(lab, number):
    def sent():
        return lab[lab.cables[number][0]].bytes_sent()[f"cable{number}"]

    before = sent()
    return eventually(lambda: sent() > before + 2_000_000, 30)


@pytest.mark.full
@pytest.mark.parametrize("cut, mend", [(Lab.cut, Lab.mend), (Lab.unplug, Lab.plug_in)],
                         ids=["silent", "unplugged"])
def test_a_job_goes_round_the_cable_that_launched_it_and_uses_it_again(bare, cut, mend):
    with traffic(bare, *bare.machine_file("4", slots=2)) as job:
        cut(bare, 0)
        assert job.says("the cable between ada and bohr is down; going round it")
        assert job.moves()
        mend(bare, 0)
        assert job.says("the cable between ada and bohr is back")
        assert carries_data(bare, 0)
        job.end()


def test_a_job_ends_well_with_a_cable_still_cut_and_brings_its_results_round_it(bare):
    with traffic(bare, *bare.machine_file("4"), "--collect", "output") as job:
        bare.cut(0)
        job.end()
    assert sorted(folder.name for folder in (bare.work / "results").iterdir()) == PCS


ABSENT_SENDER = """
import os, time
from mpi4py import MPI
def wait_for(name):
    while not os.path.exists(name):
        time.sleep(0.02)
world = MPI.COMM_WORLD
world.alltoall([0] * world.size)
if world.rank == 0:
    print("connected", flush=True)
    wait_for("cut")
    for rank in range(1, world.size):
        world.send(rank, rank)
    wait_for("received")
else:
    print(world.recv(source=0), flush=True)
"""


@pytest.mark.full
def test_messages_that_fall_into_a_cut_come_again_while_their_sender_is_outside_mpi(managed):
    with managed.head.started(PMSRUN, *managed.machine_file("4"), "--timeout", 40,
                              "/usr/bin/python3", "-c", ABSENT_SENDER) as job:
        assert job.stdout.readline() == "connected\n"
        managed.cut(0)
        (managed.work / "cut").touch()
        assert sorted(job.stdout.readline() for _ in range(3)) == ["1\n", "2\n", "3\n"]
        (managed.work / "received").touch()
        assert job.wait(30) == 0


@pytest.mark.full
def test_a_cable_that_was_dead_at_the_start_is_used_when_it_works(managed):
    managed.cut(1)
    with traffic(managed, *managed.machine_file("4")) as job:
        managed.mend(1)
        assert job.says("between bohr and curie is back") and carries_data(managed, 1)
        job.end()


@pytest.mark.full
def test_with_no_path_a_job_waits_also_for_a_host_that_has_lost_both_its_cables(bare):
    with traffic(bare, *bare.machine_file("4")) as job:
        bare["curie"].drop("iifname != lo")
        assert job.says("no path leads to curie: .*waiting for up to 120 s")
        assert not job.moves(8)
        bare["curie"].stop_dropping()
        assert job.moves() and job.says("there is a path again")
        job.end()


@pytest.mark.full
@pytest.mark.parametrize("kind", ["managed", "bare"])
def test_after_its_time_it_ends_naming_the_cables(kind, request):
    lab = request.getfixturevalue(kind)
    with traffic(lab, *lab.machine_file("4"), "--outage-timeout", 2) as job:
        lab.cut(0)
        lab.cut(2)
        assert job.job.wait(30) == 1
        cause = re.search("^pmsrun: after .*", job.text("errors"), re.M).group()
        assert "cable between ada and bohr" in cause and "cable between curie and dirac" in cause
    assert lab.is_left_clean(seconds=15)


@pytest.mark.full
def test_a_host_without_its_management_network_is_reached_over_the_cables(managed):
    with traffic(managed, *managed.machine_file("4"), "--outage-timeout", 1) as job:
        managed["ada"].drop("iifname office")
        time.sleep(5)
        assert job.moves()
        job.end()
        assert job.text("errors") == ""


@pytest.mark.full
@pytest.mark.parametrize("hosts", ["machine", "list"])
def test_a_job_outlasts_the_whole_management_network_and_its_ssh_connections(managed, hosts):
    options = managed.machine_file("4") if hosts == "machine" else ["-H", ",".join(PCS)]
    with traffic(managed, *options) as job:
        managed.head.ip("link set hub down")
        assert job.says("no path leads to ada, bohr, curie, dirac")
        for host in managed.hosts.values():
            host.drop("tcp dport 22")
        managed.head.ip("link set hub up")
        assert job.moves()
        job.end()


@pytest.mark.full
def test_a_daemon_that_dies_behind_a_cut_is_named_at_once(bare):
    with traffic(bare, *bare.machine_file("4")) as job:
        bare.cut(0)
        assert job.says("is down")
        os.kill(*bare["bohr"].processes("pmsrun"), signal.SIGKILL)
        assert job.job.wait(15) == 1
        assert re.search("^pmsrun: .*bohr", job.text("errors").splitlines()[-1])


@pytest.mark.full
@pytest.mark.timeout(300 + 5 * SOAK_CUTS)
def test_a_soak_of_cuts_on_32_hosts_with_no_management_network_loses_nothing(tmp_path):
    names, cables = torus(2, 4, 4)
    dice = random.Random(int(os.environ.get("PMS_SOAK_SEED", 1)))
    with Lab(tmp_path, names, cables, management=False) as lab, \
            traffic(lab, *lab.machine_file("2x4x4")) as job:
        down = []
        for _ in range(SOAK_CUTS):
            down.append(dice.choice([each for each in range(len(cables)) if each not in down]))
            lab.unplug(down[-1])
            # Some cuts are over before they are noticed, and some overlap.
            time.sleep(dice.uniform(0, 1.5))
            if dice.random() < 0.5:
                assert job.moves(60), job.text("errors")
            while len(down) > dice.randrange(6):
                lab.plug_in(down.pop(dice.randrange(len(down))))
        print("the longest round took", job.end(), "s")
        assert "going round it" in job.text("errors")
