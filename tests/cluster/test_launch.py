"""Plain lists of hosts, on a switch."""
import json
import random

import pytest
from harness import PMSRUN, SCENARIO
from lab import Lab, ring

AWKWARD = ["two words", "it's \"quoted\"", "$(touch pwned)", "-n", "`id`;&|", "new\nline", "*", ""]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    names = ["n1.east", "n1.west", "n2"]
    with Lab(tmp_path_factory.mktemp("lab"), names, shared_work=False) as made:
        for host in made.hosts.values():
            host.ip("link add docker0 type bridge", "addr add 172.17.0.1/16 dev docker0",
                    "link set docker0 up")
        yield made


def hosts_by_rank(head, *options):
    lines = head.output(PMSRUN, *options, SCENARIO, "hello").splitlines()
    return [line.split()[-1] for line in sorted(lines)]


def test_a_hostfile_from_windows_with_hosts_that_share_a_label_and_an_address(lab):
    (lab.work / "hosts").write_text("# lab\r\nn1.east\tSlots=2\r\nn1.west:1\r\nn2",
                                    encoding="utf-8-sig")
    assert hosts_by_rank(lab.head, "--hostfile", "hosts") == ["n1.east", "n1.east", "n1.west", "n2"]


@pytest.mark.parametrize("options, hosts", [
    ("-np 3", ["n2", "n2", "n1.east"]),
    ("-np 3 --map-by node", ["n2", "n1.east", "n2"]),
    ("-npernode 1", ["n2", "n1.east"]),
    ("--map-by ppr:1:node:PE=2 --bind-to none", ["n2", "n1.east"]),
    ("-np 6 --oversubscribe --allow-run-as-root --bind-to core", ["n2"] * 3 + ["n1.east"] * 3),
])
def test_mpiruns_ways_of_dealing_out_ranks(lab, options, hosts):
    assert hosts_by_rank(lab.head, "-H", "n2:2,n1.east:2", *options.split()) == hosts


def test_each_program_may_have_its_own_hosts_and_variables(lab):
    show = ["sh", "-c", f"echo $({SCENARIO} hello | cut -d' ' -f1,7) $A$B$OMPI_MCA_c"]
    lines = lab.head.output("env", "B=b", PMSRUN, "--mca", "c", "c", "-H", "n2", "-x", "A=a", *show,
                            ":", "-H", "n1.west:2", "-envall", *show).splitlines()
    assert sorted(lines) == ["0 n2 ac", "1 n1.west bc", "2 n1.west bc"]


def test_another_host_finds_the_installations_programs_by_name(lab):
    assert "plaquette" in lab.head.output(PMSRUN, "-H", "n2", "pms-su3", "--lattice", "2x2x2x2")


def test_preloaded_files_reach_another_host(lab):
    (lab.work / "preloaded").write_text("6.0")
    assert lab.head.output(PMSRUN, "-H", "n2", "--preload-files", "preloaded", "cat",
                           "preloaded") == "6.0"


def test_a_report_gathers_the_ranks_of_all_hosts(lab):
    lab.head.output(PMSRUN, "-H", "n2:2,n1.east:2", "--report", "out.json", SCENARIO, "halos", 8)
    ranks = json.loads((lab.work / "out.json").read_text())["ranks"]
    assert [rank["host"] for rank in ranks] == ["n2", "n2", "n1.east", "n1.east"]
    assert {rank["calls"]["MPI_Sendrecv"]["count"] for rank in ranks} == {4}


def test_arguments_and_variables_stay_text(lab):
    script = 'printf "<%s>" "$A" "$OMP_NUM_THREADS" "$(pwd -P)" "$@"'
    text = lab.head.output("env", "OMP_NUM_THREADS=3", PMSRUN, "-H", "n2", "-x", "A=$(x) 'y'",
                           "-wdir",
                           "/usr", "sh", "-c", script, "sh", *AWKWARD)
    assert text == "".join(f"<{word}>" for word in ["$(x) 'y'", "3", "/usr", *AWKWARD])


def test_a_host_name_stays_text_for_another_agent(lab):
    agent = lab.top / "agent"
    agent.write_text('#!/bin/sh\nprintf %s "$1" >name\nexec sh -c "$2"\n')
    agent.chmod(0o755)
    assert lab.head.output(PMSRUN, "--agent", agent, "-H", "a 'b' $(c)", "echo", "hi") == "hi\n"
    assert (lab.work / "name").read_text() == "a 'b' $(c)"
    result = lab.head.run(PMSRUN, "--host=-oProxyCommand=x", "true")
    assert (result.returncode, "cannot be a host's name" in result.stderr) == (2, True)


def test_files_go_out_and_come_back_into_a_folder_a_host(lab):
    names = [name for name in AWKWARD if name]
    (lab.work / "in").mkdir()
    for name in names:
        (lab.work / "in" / name).write_text(name)
    big = random.Random(1).randbytes(5 << 20)
    (lab.work / "big").write_bytes(big)
    (lab.work / "job").write_text("#!/bin/sh\ncp -r in out; (cat big; hostname) >out/big\n")
    (lab.work / "job").chmod(0o755)
    lab.head.output(PMSRUN, "-H", "n2,n1.west", "--stage", "in", "--stage", "big", "--collect",
                    "o*",
                    "./job")
    for host in ["n2", "n1.west"]:
        folder = lab.work / "results" / host / "out"
        assert {path.name for path in folder.iterdir()} == {*names, "big"}
        assert all((folder / name).read_text() == name for name in names)
        assert (folder / "big").read_bytes() == big + host.encode() + b"\n"
        assert lab[host].scratch() == []


def test_results_that_are_not_or_cannot_be_collected_stay_on_their_host(lab):
    (lab.work / "input").write_text("1")
    result = lab.head.run(PMSRUN, "-H", "n1.east", "--stage", "input", "--collect", "out",
                          "--collect-into", "/dev/full", "sh", "-c",
                          "echo 2 >>input; touch out log")
    assert result.returncode == 1
    folder, _record, *files = lab["n1.east"].scratch()
    assert [path.name for path in files] == ["input", "log", "out"]
    assert f"remain in n1.east:{lab.top}/scratch/pms-mpi/{folder.name}" in result.stderr


def test_ten_mebibytes_reach_a_remote_rank_0_and_come_back(lab):
    data = random.Random(2).randbytes(10 << 20)
    assert lab.head.output(PMSRUN, "-H", "n2,n1.east", SCENARIO, "copy-input", input=data,
                           text=False) == data


def test_a_reader_that_leaves_ends_the_job(lab):
    assert lab.head.output("sh", "-c", f"{PMSRUN} -H n2,n1.east yes | head -1") == "y\n"
    assert lab.is_left_clean()


@pytest.mark.parametrize("arguments, status, cause", [
    ("-H n2,nowhere true", 1, "cannot start on nowhere: ssh: Could not resolve"),
    ("-H n2 --prefix /absent true", 1, "/absent/bin/pmsrun: No such file"),
    ("-H n2,n1.east absent", 127, ": cannot run 'absent'"),
    ("-H n2 -wdir /absent true", 1, "n2: cannot enter the folder /absent"),
    ("-H n2 --stage absent true", 2, "there is no file or folder 'absent'"),
    ("-H n2 --exclude n3 true", 2, "has no such host"),
    ("-H n2 --exclude n2 true", 2, "--exclude leaves no host"),
    ("-H n2,n1.east -x MPICH_PORT_RANGE=9:1 true", 2, "MPICH_PORT_RANGE takes ports as in"),
    ("-H n2 --collect ../x true", 2, "inside the working folder"),
    ("-H n2,n1.east --link shm true", 2, "works on one host"),
    (f"-H n2,n1.east {SCENARIO} abort 7", 7, "rank 1 (n1.east) aborted"),
])
def test_a_failure_is_named(lab, arguments, status, cause):
    result = lab.head.run(PMSRUN, *arguments.split())
    assert (result.returncode, cause in result.stderr) == (status, True), result.stderr
    assert lab.is_left_clean()


def test_an_excluded_host_is_left_out_of_a_list_and_of_a_ring(lab, tmp_path):
    assert hosts_by_rank(lab.head, "-H", "dead,n2:2,n1.east", "--exclude", "Dead,n1.east") == [
        "n2", "n2"]
    names = ["a", "b", "c", "d"]
    with Lab(tmp_path, names, ring(names), management=False) as cabled:
        cabled["b"].drop("meta l4proto tcp")
        assert hosts_by_rank(cabled.head, *cabled.machine_file("4"), "--exclude", "b") == [
            "a", "c", "d"]


def test_a_job_keeps_to_the_ports_that_a_firewall_leaves_open(tmp_path):
    with Lab(tmp_path, ["a", "b"]) as walled:
        for host in walled.hosts.values():
            host.output("nft", "table inet wall { chain in { type filter hook input priority 0;"
                               " ct state established accept; tcp dport { 22, 50000-50002 } accept;"
                               " iif != lo meta l4proto tcp reject with tcp reset; }; }")

        def run(settings, *options):
            return walled.head.run("env", *settings.split(), PMSRUN, "-H", "a:2,b:2", *options,
                                   SCENARIO, "hello")

        assert "a firewall is a likely cause" in run("").stderr
        assert "no port of the range" in run("PMS_PORT_RANGE=50000:50001").stderr
        # Each job needs all the ports that the last has just had.
        for result in [run("MPIEXEC_PORT_RANGE=50000:50002"),
                       run("", "-genv", "MPIR_CVAR_CH3_PORT_RANGE", "50000:50002"),
                       run("PRTE_MCA_oob_tcp_dynamic_ipv4_ports=50000", "--mca",
                           "btl_tcp_port_min_v4", 50001, "--mca", "btl_tcp_port_range_v4", 2)]:
            assert (result.stdout.count("of 4, sum 6"), result.stderr) == (4, "")


def test_hosts_that_reach_each_other_only_through_a_third(tmp_path):
    with Lab(tmp_path, ["a", "b", "c"]) as chain:
        chain["c"].output("nft", "table inet faults { chain in { type filter hook input priority 0;"
                                 " ip saddr 10.200.0.2 reject; }; }")
        result = chain["a"].run(PMSRUN, "-H", "a,b,c", SCENARIO, "hello")
        assert hosts_by_rank(chain["a"], "-H", "a,b,c") == ["a", "b", "c"]
        assert "1 of the 3 pairs of hosts cannot reach each other directly" in result.stderr


@pytest.mark.parametrize("options, addresses", [
    ("--link shm", set()), ("--link tcp", {"127.0.0.1"}), ("-H head,localhost", {"127.0.0.1"}),
    ("-H n2,n1.east --no-agent", {"127.0.0.1"})])
def test_a_job_on_one_host_listens_on_loopback_at_most(lab, options, addresses):
    with lab.head.started(PMSRUN, "-n", 4, *options.split(), "--timeout", 3, SCENARIO,
                          "hang") as job:
        assert job.stdout.readline()
        listeners = [line.split()[3] for line in lab.head.output("ss", "-Hltn").splitlines()]
        assert {place.split(":")[0] for place in listeners if place[-3:] != ":22"} == addresses
        assert job.wait() == 124
