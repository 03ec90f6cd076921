"""A proxy between two hosts flips bits, which TCP cannot notice, and reads what passes."""
import contextlib
import os

import pytest
from harness import BUILD, PMSRUN
from lab import Lab
from running import TRAFFIC

MEGABYTES = int(os.environ.get("PMS_NOISY_MEGABYTES", 10_000))
SECRET = "nobody must read this"
SENDER = f"""
from mpi4py import MPI
print(MPI.COMM_WORLD.bcast("{SECRET}" if MPI.COMM_WORLD.rank == 0 else None))
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("noisy"), ["ada", "bohr"], [("ada", "bohr")]) as made:
        for host in made.hosts.values():
            host.output("nft", "table ip proxy { chain in { type nat hook prerouting priority -100;"
                               " iifname cable0 ip protocol tcp redirect to :999; }; }")
        made.pmsrun = [PMSRUN, *made.machine_file("2")]
        yield made


@contextlib.contextmanager
def proxies(lab, bytes_between_flips, text=""):
    """Afterwards the dictionary says what they have seen."""
    command = [BUILD / "tests/noisy_proxy", 999, bytes_between_flips, text]
    seen = {}
    with lab["ada"].started(*command) as first, lab["bohr"].started(*command) as second:
        assert first.stdout.readline() == second.stdout.readline() == "listening\n"
        yield seen
        counts = [map(int, proxy.communicate()[0].split()) for proxy in (first, second)]
        seen.update(zip(["bytes", "flips", "sightings"], map(sum, zip(*counts))))


@pytest.mark.full
@pytest.mark.timeout(400)
@pytest.mark.parametrize("megabytes, bytes_between_flips, options", [
    (MEGABYTES, 2e7, []), (60, 3e5, []), (300, 3e6, ["--encrypt"])])
def test_data_arrives_intact(lab, megabytes, bytes_between_flips, options):
    with proxies(lab, bytes_between_flips) as seen:
        assert lab.head.output(*lab.pmsrun, *options, TRAFFIC, "stream", megabytes,
                               timeout=380) == "all right\n"
    print(seen)
    assert seen["bytes"] > megabytes * 1e6
    assert seen["flips"] > megabytes * 1e6 / bytes_between_flips / 2


@pytest.mark.parametrize("variable, options, is_readable", [
    (0, [], True), (0, ["--encrypt"], False), (1, [], False)])
def test_only_encryption_hides_the_data(lab, variable, options, is_readable):
    with proxies(lab, 1e15, SECRET) as seen:
        lines = lab.head.output("env", f"PMS_ENCRYPT={variable}", *lab.pmsrun, *options,
                                "/usr/bin/python3", "-c", SENDER)
    assert lines.splitlines() == [SECRET] * 2
    assert (seen["sightings"] > 0) == is_readable
