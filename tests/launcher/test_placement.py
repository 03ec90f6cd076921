"""Which host and which processors each rank gets, by other launchers' options."""
import os
import shlex
from pathlib import Path

import pytest
from harness import PMSRUN, output, run
from no_ssh import disable_ssh

# Two packages of four cores. Core N has processors 2N and 2N+1.
MACHINE = "HWLOC_SYNTHETIC=package:2 numa:1 l3:2 core:2 pu:2"
FILES = {
    "abc": "a slots=2\nb slots=2\nc slots=2\n",
    "aba": "a\nb:2\na\n",
    "limits": "a max_slots=3\nb slots=1\n",
    "engine": "a 2 all.q@a UNDEFINED\nb 1 all.q@b UNDEFINED\n",
    "ranks": "rank 1=+n0 slot=0\nrank 0 = c slot=0\n",
    "cores": "rank 0=localhost slot=1:0-1\nrank 1=localhost slot=0:0,2\nrank 2=localhost slot=7\n"
             "rank 3=localhost slot=0:*;1:3\nrank 4=localhost\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    disable_ssh(tmp_path, monkeypatch)
    for name, text in FILES.items():
        Path(name).write_text(text)


def mapping(line):
    """For a line that may start with one variable."""
    words = shlex.split(line)
    variable = [words.pop(0)] if line[0].isupper() else []
    return run("env", MACHINE, *variable, PMSRUN, "--do-not-launch", "--report-bindings", *words,
               "true")


def last_column(line):
    result = mapping(line)
    assert result.returncode == 0, result.stderr
    return [row.split()[-1] for row in result.stderr.splitlines() if row[0].isdigit()]


@pytest.mark.parametrize("line, hosts", [
    ("-hostfile abc", "aabbcc"),
    ("-hostfile abc -np 8", "aaabbbcc"),
    ("-f abc -np 8", "aabbccaa"),
    ("-f aba -np 5", "abbaa"),
    ("HYDRA_HOST_FILE=aba", "abba"),
    ("-hosts a,b -ppn 2 -n 6", "aabbaa"),
    ("-hostfile aba --map-by seq", "aba"),
    ("-hostfile limits", "aaab"),
    ("-hostfile limits -np 6", "aaabbb"),
    ("-hostfile abc -H c:2,+n0", "cca"),
    ("-hostfile abc -np 4 -bynode", "abca"),
    ("-H a:1,b:3 --map-by node", "abbb"),
    ("-hostfile abc -np 4 --map-by node --rank-by slot", "aabc"),
    ("-hostfile abc -np 4 --rank-by node", "abab"),
    ("-hostfile abc -np 3 --map-by socket:span", "abc"),
    ("-hostfile abc -pernode", "abc"),
    ("-H a,b -npersocket 1", "aabb"),
    ("-H localhost,a:2 -nolocal", "aa"),
    ("-H b -np 1 true : -H a,c -np 2", "bac"),
    ("-H b:2 true : -hostfile limits", "bbaaab"),
    ("-hostfile abc -H a -np 1 true : -np 3", "aabb"),
    ("-H a,b -np 1 true : -np 1", "ab"),
    ("-hostfile abc -rf ranks", "ca"),
    ("OMPI_MCA_orte_default_hostfile=abc -H z", "z"),
    ("OMPI_MCA_rmaps_base_mapping_policy=node -hostfile abc", "abcabc"),
    ("OMPI_MCA_rmaps_base_mapping_policy=node -hostfile abc --map-by slot", "aabbcc"),
    ("PBS_NODEFILE=aba", "aabb"),
    ("LSB_MCPU_HOSTS='a 1 b 2'", "abb"),
    ("PE_HOSTFILE=engine", "aab"),
])
def test_each_rank_gets_the_host_that_the_other_launchers_give_it(line, hosts):
    assert "".join(last_column(line)) == hosts


@pytest.mark.parametrize("line, processors", [
    ("-n 2", "0-7 8-15"),
    ("-n 2 --bind-to none", "any any"),
    ("-n 2 --bind-to core", "0-1 2-3"),
    ("-n 2 --bind-to hwthread", "0 1"),
    ("-n 3 --bind-to socket", "0-7 8-15 0-7"),
    ("-n 2 --bind-to L3", "0-3 4-7"),
    ("-n 2 -bind-to core:3", "0-5 6-11"),
    ("-n 3 -bind-to user:1+4,2", "1,4 2 1,4"),
    ("-n 3 -map-by core:2 -bind-to core", "0-1 4-5 8-9"),
    ("-n 4 --map-by socket --bind-to core", "0-1 8-9 2-3 10-11"),
    ("-n 4 --map-by socket --bind-to core --rank-by core", "0-1 2-3 8-9 10-11"),
    ("-n 4 --rank-by socket", "0-7 8-15 0-7 8-15"),
    ("-n 2 --map-by core --bind-to socket", "0-7 0-7"),
    ("--map-by ppr:2:socket", "0-7 0-7 8-15 8-15"),
    ("--map-by ppr:2:numa --bind-to core --rank-by numa", "0-1 8-9 2-3 10-11"),
    ("--map-by ppr:1:package:PE=2", "0-3 8-11"),
    ("--map-by slot:PE=3", "0-5 6-11"),
    ("-n 2 --cpus-per-proc 3 --use-hwthread-cpus", "0-2 3-5"),
    ("--cpu-set 1,4-5", "2-3 8-9 10-11"),
    ("-n 2 --cpu-set 1,4 --bind-to none", "2-3,8-9 2-3,8-9"),
    ("--cpu-list 5,0 --bind-to cpu-list:ordered", "10-11 0-1"),
    ("-rf cores", "8-11 0-1,4-5 14-15 0-7,14-15 any"),
    ("PRTE_MCA_hwloc_default_binding_policy=none -n 1", "any"),
    ("HYDRA_BINDING=socket -n 1", "0-7"),
    ("PBS_NODEFILE=abc -rmk user -n 1", "0-15"),
])
def test_each_rank_gets_the_processors_that_the_options_name(line, processors):
    assert " ".join(last_column(line)) == processors


@pytest.mark.parametrize("link", ["shm", "tcp"])
def test_the_ranks_really_run_on_those_processors(link):
    first, last = min(os.sched_getaffinity(0)), max(os.sched_getaffinity(0))
    lines = output(PMSRUN, "--link", link, "-n", 2, "-bind-to", f"user:{last},{first}", "sh", "-c",
                   "echo $PMS_RANK $(grep Cpus_allowed_list /proc/self/status | cut -f2)")
    assert sorted(lines.splitlines()) == [f"0 {last}", f"1 {first}"]


@pytest.mark.parametrize("line, status, message", [
    ("-hostfile abc -H d", 2, "-H d: the job's list of hosts has no such host"),
    ("-hostfile abc -np 7 -nooversubscribe", 2, "-nooversubscribe allows only 6 of the 7"),
    ("-np 9 --map-by :NOOVERSUBSCRIBE", 2, "allows only 8 of the 9"),
    ("-hostfile aba --map-by seq -np 4", 2, "needs 4 hosts in the list, not 3"),
    ("-nolocal", 2, "leaves no host"),
    ("-rf cores -np 6", 2, "cores has no line for rank 5"),
    ("-rf abc", 2, "abc:1: a line is like"),
    ("-rf ranks -H a,b", 2, "list of hosts has no c"),
    ("-rf cores --grid 5", 2, "leave out the rankfile"),
    ("--cpu-set 7-8", 2, "there is no core 8"),
    ("-bind-to user:16", 2, "processor 16 is not among"),
    ("--bind-to l2cache", 2, "this host has no l2cache"),
    ("--map-by core:spam", 2, "does not know 'spam'"),
    ("-n 3 --map-by slot:PE=4", 0, "too few cores to give 4 to each of 3"),
    ("-H a -npersocket 1", 0, "takes each host to be like this one"),
    ("-n 1 -x A=1 true : -n 1", 0, "--genv sets one for all"),
    ("-n 1 true :", 0, "has no -n of its own"),
])
def test_what_cannot_be_done_as_asked_is_said(line, status, message):
    result = mapping(line)
    assert (result.returncode, message in result.stderr) == (status, True), result.stderr


def test_a_hostfiles_port_and_user_and_the_mca_arguments_reach_the_agent():
    Path("agent").write_text('#!/bin/sh\necho "$1 $2 $3 $4" >given\nexec sh -c "$5"\n')
    Path("agent").chmod(0o755)
    Path("hosts").write_text("ada user=me port=2222\n")
    result = run(PMSRUN, "--mca", "plm_rsh_agent", "./agent : rsh", "--mca", "plm_rsh_args", "-4",
                 "-hostfile", "hosts", "echo", "ran")
    assert (result.stdout, Path("given").read_text()) == ("ran\n", "-4 -p 2222 me@ada\n")
    assert "a host without slots= gets one rank" in result.stderr


def test_the_fork_launcher_runs_another_hosts_ranks_here():
    assert output(PMSRUN, "-launcher", "fork", "-hosts", "ada:2", "echo", "ran") == "ran\nran\n"
