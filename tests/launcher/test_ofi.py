"""The ofi link on one host, where each rank counts as a host of its own."""
import os
import signal
import sys

import pytest
from harness import PMSRUN, SCENARIO, output, run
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


def test_a_rank_that_waits_sleeps():
    share = output(*OFI, "-n", 2, sys.executable, "-c", PRELUDE + """
before = time.process_time()
time.sleep(1 - world.rank)
world.Barrier()
print(time.process_time() - before)
""")
    assert max(map(float, share.split())) < 0.2
