"""The ofi link on one host, where each rank counts as a host of its own."""
import os
import re
import signal
import sys
import uuid

import pytest
from harness import BUILD, PMSRUN, SCENARIO, output, run, skip_outside_ci, unshare
from ofi import VERBOSE, reports

OFI = [PMSRUN, "--link", "ofi", "-x", "FI_PROVIDER=tcp"]
# A window's accesses go by RDMA only once the fabric is known to join the ranks.
PRELUDE = """
import time
from mpi4py import MPI
world = MPI.COMM_WORLD
world.alltoall([0] * world.size)
time.sleep(1)
world.Barrier()
"""
# FI_MR_LOCAL and FI_MR_ALLOCATED
PINNED = "FAKE_MR_MODE=0x24"
EXCHANGE = """
for size in 12000, 100000, 1 << 20:
    room = bytearray([9]) * size
    world.Sendrecv(bytes([world.rank]) * size, 1 - world.rank, recvbuf=room)
    assert room.count(1 - world.rank) == size
"""


def faked(offers, *settings):
    """Options that lay tests/support/fake_provider.cpp over the tcp provider."""
    settings += ("FI_TCP_IFACE=lo", f"FAKE_OFFERS={offers}",
                 f"PMS_OFI_LIBRARY={BUILD}/tests/libfake_provider.so")
    return [word for setting in settings for word in ["-x", setting]]


def python(ranks, script, *options):
    return run(*OFI, *VERBOSE, *options, "-n", ranks, sys.executable, "-m", "mpi4py", "-c",
               PRELUDE + script)


@pytest.mark.parametrize("link, is_loaded", [("shm", False), ("tcp", False), ("ofi", True)])
def test_only_this_link_loads_libfabric(link, is_loaded):
    result = run(PMSRUN, "--link", link, "-n", 2, "env", "LD_DEBUG=files", SCENARIO, "hello")
    assert result.returncode == 0 and ("libfabric" in result.stderr) == is_loaded


@pytest.mark.parametrize("options, cause", [
    (["-x", "PMS_OFI_LIBRARY=/no/libfabric.so.1"],
     "cannot load libfabric: /no/libfabric.so.1: cannot open shared object file"),
    (["-x", "PMS_OFI_LIBRARY=libm.so.6"], "undefined symbol: fi_getinfo"),
    (["-x", "FI_PROVIDER=pigeons"], "RMA on this host that matches FI_PROVIDER=pigeons"),
    (["-x", "PMS_OFI_RDMA_BYTES=1M"], "PMS_OFI_RDMA_BYTES takes a number from 1 up, not '1M'"),
    (faked("efa,efa,efa0", "FAKE_LONGEST_SEND=256"), "efa sends only 256 bytes at once"),
    (["--encrypt"], "the ofi link cannot encrypt")])
def test_a_job_that_cannot_have_the_link_ends_with_the_cause(options, cause):
    result = run(*OFI, *options, "-n", 2, SCENARIO, "hello")
    assert result.returncode != 0 and cause in result.stderr and result.stdout == ""


@pytest.mark.parametrize("number", [signal.SIGSEGV, signal.SIGTERM])
def test_libfabric_does_not_take_over_the_programs_signals(number):
    result = run(*OFI, "-n", 2, SCENARIO, "raise", int(number))
    assert result.returncode == 128 + number and os.listdir() == []


def test_a_deadlock_is_reported():
    result = run(*OFI, "-n", 2, SCENARIO, "send-first", 1000000)
    assert result.returncode != 0 and "deadlock" in result.stderr


@pytest.mark.parametrize("options, read", [([], 0), (["-x", "PMS_OFI_RDMA_BYTES=32768"], 1 << 20)])
def test_on_request_a_long_message_is_read_by_rdma_unless_it_has_gaps(options, read):
    sender, receiver = reports(python(2, """
data = bytes(range(256)) * 4096
gaps = MPI.BYTE.Create_vector(len(data) // 256, 128, 256).Commit()
if world.rank == 0:
    world.Send(data, 1)
    world.Send(data[:100000], 1)
    world.Send([data, 1, gaps], 1)
else:
    for wanted in data, data[:100000], bytes(range(128)) * 4096:
        room = bytearray(len(wanted))
        world.Recv(room, 0)
        assert room == wanted
""", *options), 2)
    assert (sender.read, receiver.read) == (0, read)
    assert (sender.domain, sender.reached) == ("lo", 1)


# Each put goes in two pieces, and an unlock that overtook the second would let a reader in.
def test_a_lock_is_held_until_its_puts_and_gets_by_rdma_have_ended():
    size, turns = 17 << 20, 4
    target, *origins = reports(python(3, f"""
window = MPI.Win.Create(bytearray({size} if world.rank == 0 else 0), comm=world)
seen = bytearray({size})
for turn in range({turns} if world.rank else 0):
    own = bytes([10 * world.rank + turn]) * {size}
    window.Lock(0)
    window.Put(own, 0)
    window.Unlock(0)
    window.Lock(0, MPI.LOCK_SHARED)
    window.Get([memoryview(seen)[-8:], MPI.BYTE], 0, [{size} - 8, 8, MPI.BYTE])
    window.Get([memoryview(seen)[:-8], MPI.BYTE], 0)
    window.Unlock(0)
    assert seen.count(seen[0]) == {size} and seen[0] != 0
window.Free()
"""), 3)
    assert [(each.read, each.written) for each in origins] == [(size * turns, size * turns)] * 2
    assert (target.read, target.written) == (0, 0)


def test_ranks_that_the_fabric_does_not_join_say_so_and_use_tcp():
    result = run(*OFI[:3], *VERBOSE, "-n", 1, "env", "FI_PROVIDER=tcp", SCENARIO, "hello", ":",
                 *VERBOSE, "-n", 1, "env", "FI_PROVIDER=sockets", SCENARIO, "hello")
    assert [(each.reached, each.by_fabric) for each in reports(result, 2)] == [(0, 0)] * 2
    assert "does not reach rank 1 (s001): its provider is sockets; using the tcp" in result.stderr
    assert result.stdout.count("sum 1") == 2


@pytest.mark.parametrize("options", [[], faked("psm3,net,card0")])
def test_a_rank_that_waits_sleeps(options):
    share = output(*OFI, *options, "-n", 2, sys.executable, "-c", PRELUDE + """
before = time.process_time()
time.sleep(1 - world.rank)
world.Barrier()
print(time.process_time() - before)
""")
    assert max(map(float, share.split())) < 0.2


def test_sends_and_reads_keep_to_their_own_limits():
    options = faked("efa,efa-direct,efa0", PINNED, "FAKE_LONGEST_SEND=8928",
                    "FAKE_LONGEST_RMA=300000")
    for report in reports(python(2, EXCHANGE, *options), 2):
        assert report.by_fabric > 12 and report.read == 1 << 20


def test_a_rank_sends_no_more_than_its_peer_can_receive():
    script = 'exec env FAKE_LONGEST_SEND=$((4096 << OMPI_COMM_WORLD_RANK)) "$@"'
    result = run(*OFI, *VERBOSE, *faked("efa,efa,efa0"), "-n", 2, "sh", "-c", script, "sh",
                 sys.executable, "-m", "mpi4py", "-c", PRELUDE + EXCHANGE)
    assert all(report.by_fabric > 25 for report in reports(result, 2))


def test_calls_of_a_provider_that_are_interrupted_are_made_again():
    result = python(2, EXCHANGE, *faked("efa,efa,efa0", PINNED, "FAKE_INTERRUPTS=1"))
    assert all(report.by_fabric > 7 and report.read == 1 << 20 for report in reports(result, 2))


@pytest.mark.parametrize("provider, has_descriptor", [("psm3", False), ("opx", False),
                                                      ("cxi", True)])
def test_a_provider_that_pins_no_memory_still_counts_as_an_adapter(provider, has_descriptor):
    result = python(2, EXCHANGE, *faked(f"{provider},net,card0"))
    assert [report.read for report in reports(result, 2)] == [1 << 20] * 2
    assert ("waits on a descriptor" in result.stderr) == has_descriptor


def test_only_what_a_transfer_needs_is_exposed_and_only_while_it_lasts():
    result = python(2, """
import sys
data = memoryview(bytearray(1 << 21))[1000:][:1 << 20]
world.Send(data, 1) if world.rank == 0 else world.Recv(data, 0)
if world.rank == 0:
    sys.stderr.write("has sent\\n")
world.Barrier()
MPI.Win.Create(data[:5000 * (1 - world.rank)], comm=world).Free()
""", *faked("verbs;ofi_rxm,IB,mlx5_0", PINNED, "FAKE_INJECT_SIZE=16384"))
    assert reports(result, 2)[1].read == 1 << 20
    assert re.findall(r"^(?:exposes|withdraws|has sent).*", result.stderr, re.M) == [
        "exposes 1048576 bytes for reading", "withdraws them", "has sent",
        "exposes 5000 bytes for reading writing", "withdraws them"]


def settings_of_a_job(*given, wrapper=()):
    """Those that all its ranks have when libfabric starts."""
    result = run(*OFI, *faked("cxi,cxi,cxi0", *given), "-n", 2, *wrapper, SCENARIO, "hello")
    assert result.returncode == 0, result.stderr
    found = re.findall(r"^is set to (\w+)=(.*)", result.stderr, re.M)
    return dict(pair for pair in found if found.count(pair) == 2)


def test_each_job_has_its_own_uuid_and_no_cache_of_registrations_unless_it_asks():
    first = settings_of_a_job()
    second = settings_of_a_job("FI_MR_CACHE_MAX_COUNT=99")
    assert (first["FI_MR_CACHE_MAX_COUNT"], second["FI_MR_CACHE_MAX_COUNT"]) == ("0", "99")
    assert re.fullmatch("[0-9a-f]{32}", first["FI_OPX_UUID"])
    assert str(uuid.UUID(first["FI_OPX_UUID"])) == first["FI_PSM3_UUID"] == first["FI_PSM2_UUID"]
    assert first["FI_OPX_UUID"] != second["FI_OPX_UUID"]
    assert first["FI_PSM3_NAME_SERVER"] == first["FI_EFA_ENABLE_SHM_TRANSFER"] == "0"


def test_on_an_old_kernel_registered_memory_is_kept_from_forked_children():
    settings = settings_of_a_job(wrapper=["setarch", "--uname-2.6"])
    assert settings["RDMAV_FORK_SAFE"] == settings["CXI_FORK_SAFE"] == "1"


@pytest.mark.parametrize("offers, taken", [
    ("cxi,cxi,a cxi,cxi,a cxi,cxi,b", "abba"),
    ("efa,efa-direct,a efa,efa-direct,b efa,efa,c efa,efa,d", "cddc"),
    ("psm3,one,a,1,200 psm3,other,b,2,200 psm3,one,c,3,25 verbs,one,d,4,200", "aaaa")])
def test_ranks_take_turns_at_the_adapters_that_are_on_one_network(offers, taken):
    result = run(*OFI, *VERBOSE, *faked(offers), "-n", 4, SCENARIO, "hello")
    assert "".join(report.domain for report in reports(result, 4)) == taken


def test_a_rank_takes_an_adapter_that_is_near_its_processor():
    if len(cores := sorted(os.sched_getaffinity(0))) < 2:
        skip_outside_ci("needs two processors")
    script = f"""mount -t tmpfs none /sys/bus/pci/devices
(cd /sys/bus/pci/devices; mkdir 0000:01:00.0 0000:1f:00.0
 echo {cores[1]}-{cores[1] + 3} > 0000:01:00.0/local_cpulist
 echo 900-903,{cores[0]} > 0000:1f:00.0/local_cpulist)
exec "$@"
"""
    options = [*VERBOSE, "-x", "FI_PROVIDER=tcp", *faked("cxi,cxi,a,1 cxi,cxi,b,31"), "-n", 1]
    result = run(*unshare("--mount"), "sh", "-ec", script, "sh", *OFI[:3], "--bind-to", "none",
                 *options, "taskset", "-c", cores[0], SCENARIO, "hello", ":",
                 *options, "taskset", "-c", cores[1], SCENARIO, "hello")
    assert [report.domain for report in reports(result, 2)] == ["b", "a"]
