"""That every entry of the table of choices gives right results on every link, and takes effect."""
import json
import re
from collections import Counter
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, SCENARIO, output, unshare

CHOICES = BUILD / "tests/choices"
TWO_CORES = ["env", "HWLOC_SYNTHETIC=core:2 pu:1", PMSRUN]
# The cores are not really there, so the ranks spin only briefly.
MANY_CORES = ["env", "HWLOC_SYNTHETIC=package:2 core:8 pu:1", PMSRUN, "--bind-to", "none",
              "--choose", "spin_time=5,untimed_spins=16"]
# From release 2 on, libfabric offers no loopback between hosts.
NETWORK = """set -e; ip link add v0 type veth peer name v1; ip address add 10.0.0.1/24 dev v0
for each in lo v0 v1; do ip link set $each up; done; exec "$@\""""
HOSTS = ["--no-agent", "-H"]
OFI = ["--link", "ofi", "-x", "FI_PROVIDER=tcp", "-x", "PMS_OFI_RDMA_BYTES=32768"]
FIVE_RANKS = {
    "crowded": [*TWO_CORES, "-n", 5],
    "many cores": [*MANY_CORES, "-n", 5],
    "emu": [PMSRUN, "-n", 5, "--link", "emu"],
    "tcp": [PMSRUN, "-n", 5, "--link", "tcp"],
    "ofi": [PMSRUN, "-n", 5, *OFI],
    "blocks": [PMSRUN, *HOSTS, "ada:3,bohr:2"],
    "round robin": [PMSRUN, *HOSTS, "ada:3,bohr:2", "--map-by", "node"],
}
# Some algorithms need two ranks, or a power of two, or several groups of them.
OTHER_SIZES = {
    "pair": [*MANY_CORES, "-n", 2],
    "pair on tcp": [PMSRUN, "-n", 2, "--link", "tcp"],
    "four on emu": [PMSRUN, "-n", 4, "--link", "emu"],
    "twelve": [*TWO_CORES, "-n", 12],
    "three hosts": [PMSRUN, *HOSTS, "ada:1,bohr:4,curie:3", "--map-by", "node"],
    "hosts on ofi": [PMSRUN, *HOSTS, "ada:2,bohr:2", *OFI],
}
JOBS = {**FIVE_RANKS, **OTHER_SIZES}
COLLECTIVES = "barrier bcast allreduce reduce reduce_scatter scan allgather alltoall".split()


def in_job(job, *words):
    network = ([*unshare("--net"), "sh", "-c", NETWORK, "sh"]
               if "-H" in JOBS[job] else [])
    return output(*network, *JOBS[job], *words, timeout=280)


def entries(kind):
    """Each one's algorithms or ends, of those that can be written `late` or only `early`."""
    rows = [line.split() for line in output(CHOICES, "list").splitlines()]
    return {name: values for name, _, when, *values in rows if when == kind}


@pytest.fixture(scope="module")
def usual_bits():
    return in_job("crowded", CHOICES, "once", 10000)


@pytest.mark.parametrize("job", FIVE_RANKS)
def test_a_sample_of_calls_is_right_under_each_choice_for_collectives(job, usual_bits):
    assert in_job(job, CHOICES, "walk", 600) == usual_bits


@pytest.mark.parametrize("job", ["pair", "four on emu"])
def test_so_it_is_on_other_numbers_of_ranks(job):
    in_job(job, CHOICES, "walk", 600)


@pytest.mark.full
@pytest.mark.parametrize("job", JOBS)
def test_so_is_a_large_sample(job):
    in_job(job, CHOICES, "walk", 100)


@pytest.mark.parametrize("job", ["crowded", "pair", "emu", "hosts on ofi", "blocks"])
def test_so_it_is_under_each_choice_for_messages_if_all_change_at_once(job):
    early, usual_bits = entries("early"), in_job(job, CHOICES, "once", 10000)
    for turn in range(max(map(len, early.values()))):
        choices = ",".join(f"{name}={values[turn % len(values)]}" for name, values in early.items())
        assert in_job(job, "--choose", choices, CHOICES, "once", 100) == usual_bits, choices


@pytest.mark.full
@pytest.mark.parametrize("job", FIVE_RANKS)
def test_and_with_each_of_them_alone(job, usual_bits):
    for name, values in entries("early").items():
        for value in values:
            assert in_job(job, "--choose", f"{name}={value}", CHOICES, "once", 300) == usual_bits


def probe(call, size=8, algorithm="given", form="blocking", root=0):
    return f"{call}:{form}:{root}:{size}:{algorithm}"


def report(job, *words):
    in_job(job, "--report", "report.json", *words)
    return json.loads(Path("report.json").read_text())


def traffic(job, *probes, options=()):
    """Messages and bytes by pair of ranks, with those of MPI_Finalize."""
    return report(job, *options, CHOICES, "probe", *probes)["pairs"]


def messages(job, *probes):
    return Counter({(pair["from"], pair["to"]): pair["collective_messages"]
                    for pair in traffic(job, *probes)})


def shown(job, *options):
    """For MPI_COMM_WORLD: each call's algorithm at the two ends of each range of lengths."""
    table = in_job(job, "--show-choices", *options).split("\n\n")[1]
    found, call = [], ""
    for name, lengths, algorithm in re.findall(r"^  (\w*) +(any|\d.*?)  +(\w+)", table, re.M):
        call = name or call
        ends = [int(number) << {"": 0, "K": 10, "M": 20}[unit]
                for number, unit in re.findall(r"(\d+)([KM]?)", lengths)] or [8]
        sizes = [max((ends[0] + 7) // 8 * 8, 8), *(end // 8 * 8 for end in ends[1:])]
        found += [(call, size, algorithm) for size in sizes if call in COLLECTIVES]
    assert {call for call, _, _ in found} == set(COLLECTIVES)
    return found


@pytest.mark.parametrize("job", ["crowded", "many cores", "pair", "four on emu", "tcp", "blocks",
                                 "round robin"])
def test_a_job_does_what_show_choices_says(job):
    rows = shown(job)
    assert (traffic(job, *(probe(call, size) for call, size, _ in rows))
            == traffic(job, *(probe(*row) for row in rows)))
    silent = [probe(call, size) for call, size, algorithm in rows if algorithm == "shared"]
    assert traffic(job, *silent) == traffic(job)


@pytest.mark.parametrize("job", ["crowded", "blocks"])
def test_each_algorithm_of_a_call_sends_other_messages(job):
    """Or else forcing one might do nothing. `rounds` sends those of `at_once`, in another order."""
    for call, algorithms in entries("late").items():
        seen = {}
        for algorithm in algorithms if call in COLLECTIVES else []:
            option = ["--choose", f"{call}={algorithm}"]
            if algorithm != "rounds" and (call, 8, algorithm) in shown(job, *option):
                made = traffic(job, probe(call, 160), options=option)
                assert made not in seen.values(), (call, algorithm, list(seen))
                seen[algorithm] = made
        assert seen or call not in COLLECTIVES


@pytest.mark.parametrize("form", ["blocking", "nonblocking"])
@pytest.mark.parametrize("job", ["blocks", "round robin"])
def test_a_short_collective_crosses_between_two_hosts_at_most_once_each_way(job, form):
    hosts = [rank["host"] for rank in report(job, CHOICES, "probe")["ranks"]]
    at_the_end = messages(job)
    for call in ("barrier", "bcast", "allreduce", "reduce"):
        for root in range(5) if call in ("bcast", "reduce") else [0]:
            sent = Counter()
            for (source, target), count in (messages(job, probe(call, form=form, root=root))
                                            - at_the_end).items():
                sent[hosts[source], hosts[target]] += count
            assert max(sent["ada", "bohr"], sent["bohr", "ada"]) == 1, (call, root, sent)
            if form == "blocking" and call != "reduce":
                assert sent["ada", "ada"] == sent["bohr", "bohr"] == 0, (call, root, sent)


def test_ranks_of_one_host_use_the_single_copy_in_a_job_on_several():
    if "Seccomp:\t0" not in Path("/proc/self/status").read_text():
        pytest.skip("this process has a filter, so no job tries a single copy")
    exchange = ["--choose", "rendezvous_copy=single_copy", SCENARIO, "exchange"]
    assert in_job("blocks", *exchange) == "10000000 right, and tried\n"
    assert in_job("round robin", *exchange) == "10000000 right\n"
