"""Cables with IPv6 or link-local addresses, and what pms-machine says of faults."""
import re

import pytest
from harness import BUILD, ISING, PMSRUN, eventually, output
from lab import Lab, ring
from running import traffic

PCS = ["ada", "bohr", "curie", "dirac"]
SURVEY = [BUILD / "bin/pms-machine", "-H", ",".join(PCS)]


@pytest.mark.full
@pytest.mark.parametrize("addresses, written", [
    ("fe80", r"fe80::[0-9a-f:]+%cable\d"), ("169.254", r"169\.254\.\d\.\d%cable\d"),
    ("ipv6", r"fd00:\d::\d")])
def test_a_ring_is_found_and_a_job_on_it_outlives_a_cut(tmp_path, addresses, written):
    with Lab(tmp_path, PCS, ring(PCS), addresses=addresses) as lab:
        result = lab.head.run(*SURVEY)
        assert (result.returncode, result.stderr) == (0, "")
        assert len(re.findall(f'"{written}"', result.stdout)) == 8
        (lab.work / "lab.toml").write_text(result.stdout)
        with traffic(lab, "--machine", "lab.toml", "-n", 8) as job:
            for number, (name, _) in enumerate(lab.cables):
                assert lab[name].bytes_sent()[f"cable{number}"] > 100_000
            lab.cut(1)
            assert job.says("is down") and job.moves()
            job.end()


def test_daemons_are_started_over_link_local_addresses(tmp_path):
    with Lab(tmp_path, PCS, ring(PCS), addresses="fe80") as lab:
        (lab.work / "lab.toml").write_text("management = false\n" + lab.head.output(*SURVEY))
        for host in lab.hosts.values():
            host.ip("link set office down")
        result = lab["ada"].output(PMSRUN, "--machine", "lab.toml", "-n", 4, ISING, 16, 10)
    assert result == output(ISING, 16, 10)


@pytest.mark.full
def test_a_list_of_hosts_needs_only_link_local_cables_and_calls_no_pair_dead(tmp_path):
    with Lab(tmp_path, PCS, ring(PCS), addresses="fe80") as lab:
        for host in lab.hosts.values():
            host.drop("iifname office tcp dport != 22")
            assert eventually(lambda: not host.output("ip", "address", "show", "tentative"))
        result = lab.head.run(PMSRUN, "-H", ",".join(PCS), ISING, 16, 10)
    assert result.stdout == output(ISING, 16, 10)
    assert result.stderr.startswith("pmsrun: 2 of the 6 pairs") and "dead" not in result.stderr


def test_hosts_may_be_named_by_ipv6_addresses(tmp_path):
    with Lab(tmp_path, PCS[:2], [PCS[:2]], management=False, addresses="ipv6") as lab:
        result = lab.head.output(PMSRUN, "-H", "fd00:1::1,[fd00:1::2]:3", "--agent",
                                 "ssh -oHostKeyAlias=bohr", ISING, 16, 10)
    assert result == output(ISING, 16, 10)


MISTYPE = ["addr flush dev cable1", "addr add 10.1.7.2/30 dev cable1"]


@pytest.mark.full
@pytest.mark.parametrize("addresses, fault, complaint", [
    ("ipv4", ["link set cable1 down"],
     "bohr (cable1, 10.1.1.1) and curie (cable1, 10.1.1.2) is down at curie"),
    ("ipv4", MISTYPE,
     "bohr (cable1, 10.1.1.1) and curie (cable1, 10.1.7.2) has addresses in different subnets"),
    ("fe80", ["link set cable1 down"], "curie (cable1) is down"),
])
def test_a_faulty_cable_is_named_and_changes_the_status(tmp_path, addresses, fault, complaint):
    with Lab(tmp_path, PCS, ring(PCS), addresses=addresses) as lab:
        lab["curie"].ip(*fault)
        result = lab.head.run(*SURVEY)
    assert (result.returncode, result.stdout.count("[[cable]]")) == (3, 3)
    assert complaint in result.stderr and "bohr" in result.stderr
    assert len(result.stderr.splitlines()) == 1


@pytest.mark.full
def test_a_mistyped_cable_is_used_by_its_link_local_addresses_if_it_has_any(tmp_path):
    with Lab(tmp_path, PCS, ring(PCS), addresses="fe80") as lab:
        lab["bohr"].ip("addr add 10.1.1.1/30 dev cable1")
        lab["curie"].ip(MISTYPE[1])
        result = lab.head.run(*SURVEY)
    assert (result.returncode, result.stdout.count("[[cable]]")) == (0, 4)
    assert "curie (cable1, 10.1.7.2) has no common subnet" in result.stderr
