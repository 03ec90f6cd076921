"""Under Slurm: started by srun through PMIx, and by pmsrun in an allocation without ssh."""
import re

import pytest
from harness import BUILD, PMSRUN, SCENARIO, eventually
from lab import Lab
from running import TRAFFIC

CONFIG = """ClusterName=lab
SlurmctldHost=head
AuthType=auth/none
CredType=cred/none
SlurmUser=root
ProctrackType=proctrack/pgid
TaskPlugin=task/none
TaskProlog={top}/switch
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=100
SchedulerParameters=batch_sched_delay=0,bf_interval=1,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
StateSaveLocation=/run/state
SlurmdSpoolDir=/run/spool
SlurmctldLogFile={top}/slurmctld.log
SlurmdLogFile={top}/slurmd-%n.log
TmpFS=/run
MailProg=/bin/true
ReturnToService=2
NodeName=n[1-2] CPUs=4 RealMemory=1000
PartitionName=all Nodes=ALL Default=YES OverSubscribe=EXCLUSIVE
PartitionName=shared Nodes=ALL
"""
# Sets variables as Slurm's plug-in for Slingshot does: for each step of several nodes.
SWITCH = """#!/bin/sh
[ "${SLURM_STEP_NUM_NODES:-1}" -gt 1 ] || exit 0
echo "export SLINGSHOT_VNIS=$((SLURM_STEP_ID + 1000))"
echo "export SLINGSHOT_SVC_IDS=${SLURMD_NODENAME#n}"
"""


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    """Runs a command on the head."""
    top = tmp_path_factory.mktemp("slurm")
    (top / "slurm.conf").write_text(CONFIG.format(top=top))
    (top / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    (top / "switch").write_text(SWITCH)
    (top / "switch").chmod(0o755)
    variables = ["env", f"SLURM_CONF={top}/slurm.conf"]
    with Lab(top, ["n1", "n2"], [("n1", "n2")]) as lab:
        lab.head.output(*variables, "slurmctld")
        for host in lab.hosts.values():
            host.output(*variables, "slurmd")
            host.output("nft", "table inet site { chain in { type filter hook input priority 0;"
                               " tcp dport 22 reject; }; }")
        assert eventually(lambda: lab.head.run(*variables, "sinfo", "-ho%t%D").stdout == "idle2\n",
                          60)

        def run(*command):
            return lab.head.run(*variables, *command)

        run.lab, run.variables = lab, variables
        yield run


@pytest.mark.full
@pytest.mark.parametrize("nodes, ranks", [(2, 7), (1, 3)])
def test_the_compat_suite_passes_under_srun(slurm, nodes, ranks):
    result = slurm("env", f"LD_LIBRARY_PATH={BUILD}/lib/pms-mpi", "PMS_EXPECTED_MPI=PMS-MPI",
                   "srun",
                   "--mpi=pmix", "-N", nodes, "-n", ranks, BUILD / "tests/compat_test")
    assert result.returncode == 0, result.stderr
    assert len(re.findall(r"PASSED  \] [1-9]", result.stdout)) == 1


@pytest.mark.parametrize("launcher", [["srun", "--mpi=pmix", "-N2", "-n4"],
                                      ["salloc", "-Q", "-N2", "--ntasks-per-node=2", PMSRUN]],
                         ids=["srun", "pmsrun"])
def test_ranks_make_one_job_on_the_allocated_hosts(slurm, launcher):
    result = slurm(*launcher, SCENARIO, "hello")
    assert sorted(result.stdout.splitlines()) == [
        f"{rank} of 4, sum 6, on n{rank // 2 + 1}" for rank in range(4)], result.stderr


def batch(slurm, options, script, submitter=()):
    """The sorted lines that a batch job prints."""
    log = slurm.lab.work / "log"
    log.unlink(missing_ok=True)
    submitted = slurm(*submitter, "sbatch", "-o", log, *options.split(), "--wrap",
                      f"{script}; echo ended")
    assert submitted.returncode == 0, submitted.stderr
    assert eventually(lambda: log.exists() and log.read_text().endswith("ended\n"), 90)
    return sorted(log.read_text().splitlines()[:-1])


PLACE = "sh -c 'echo $(hostname) $PMS_SIZE $SLURM_CPUS_ON_NODE'"


@pytest.mark.full
@pytest.mark.parametrize("options, script, places", [
    ("-N2 --ntasks-per-node=2 -c2", f"SRUN_CPUS_PER_TASK=2 {PMSRUN}",
     ["n1 4 4", "n1 4 4", "n2 4 4", "n2 4 4"]),
    ("-N2 -n5 --mem=300 --export=NONE --threads-per-core=1",
     f"SLURM_EXACT=1 SLURM_DEBUG=1 SRUN_OUTPUT=/dev/null {PMSRUN}", ["n1 5 4"] * 4 + ["n2 5 1"]),
    ("-N2 -n2", f"srun --mpi=none {PMSRUN} -n 1", ["n1 1 1", "n2 1 1"]),
    ("-N2 -n2 -c2", f"srun --mpi=pmix -N1 -n1 -c2 -w n2 {PMSRUN} -n 2", ["n2 2 2"] * 2),
    ("-N2 -n2 -c2", f"srun -N1 -n1 -c1 -w n1 {PMSRUN} -H n2", ["n2 1 2"]),
    ("-n2 -w n1 : -p shared -n1 -c3 -w n2", PMSRUN, ["n1 3 2", "n1 3 2", "n2 3 3"]),
], ids=["cpus-per-task", "step-options", "in-each-task", "in-one-task", "named-from-a-task",
        "heterogeneous"])
def test_ranks_get_the_hosts_and_processors_that_are_meant(slurm, options, script, places):
    assert batch(slurm, f"-p shared {options}", f"{script} {PLACE}") == places


def test_a_job_that_was_submitted_from_a_step_has_its_whole_allocation(slurm):
    assert batch(slurm, "-p shared -N2 -n2", f"{PMSRUN} hostname",
                 submitter=["srun", "-p", "shared", "-n1"]) == ["n1", "n2"]


def test_an_interactive_shell_has_its_whole_allocation(slurm):
    result = slurm("script", "-qec", "srun -p shared -N2 -n2 --pty sh -c "
                   f"'test $SLURM_PROCID != 0 || {PMSRUN} hostname'", "/dev/null")
    assert sorted(re.findall(r"n\d", result.stdout)) == ["n1", "n2"], result


def test_variables_reach_the_ranks_but_not_through_srun(slurm):
    result = slurm("salloc", "-Q", "-w", "n2", "env", "TOKEN=private", PMSRUN, "-n", 1, "sh", "-c",
                   "echo $TOKEN $SLURMD_NODENAME $(grep -c private /proc/$PPID/environ)")
    assert result.stdout == "private n2 0\n", result.stderr


@pytest.mark.full
def test_ranks_on_ofi_share_the_virtual_network_of_one_step(slurm):
    lines = batch(slurm, "-p shared -N2 -n2", f"{PMSRUN} --link ofi --genvall sh -c "
                  "'echo $(hostname) $SLINGSHOT_SVC_IDS $SLINGSHOT_VNIS'")
    assert lines == ["n1 1 1001", "n2 2 1001"]


@pytest.mark.full
def test_ranks_under_srun_encrypt_and_keep_to_the_port_range(slurm):
    result = slurm("env", "PMS_ENCRYPT=1", "PMS_PORT_RANGE=50000:50001", "srun", "--mpi=pmix",
                   "-N2", "-n4", SCENARIO, "hello")
    assert result.stdout.count("of 4, sum 6") == 4, result.stderr
    result = slurm("env", "PMS_PORT_RANGE=50000", "srun", "--mpi=pmix", "-K", "-N2", "-n4",
                   SCENARIO, "hello")
    assert "no port of the range" in result.stderr


@pytest.mark.full
@pytest.mark.parametrize("scenario, cause", [("abort", "rank 1 (n2): MPI_Abort"), ("raise", "n2")])
def test_a_rank_that_fails_ends_the_step(slurm, scenario, cause):
    result = slurm("srun", "--mpi=pmix", "-N2", "-n2", SCENARIO, scenario, 9)
    assert result.returncode != 0
    assert cause in result.stderr and "launch failed" not in result.stderr


@pytest.mark.full
def test_binary_input_and_output_pass_through_the_daemons_that_srun_has_started(slurm):
    script = (f"head -c 3000000 /dev/urandom >in; {PMSRUN} --stdin 1 {{}} <in >out; cmp in out"
              .format("sh -c 'test $PMS_RANK = 0 || cat'"))
    result = slurm("salloc", "-Q", "-N2", "sh", "-ec", script)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


@pytest.mark.parametrize("link, said", [("ofi", "on office reached"),
                                        ("emu", "PMS_LINK takes tcp or ofi, not 'emu'")])
def test_a_variable_chooses_the_link_under_srun(slurm, link, said):
    result = slurm("env", f"PMS_LINK={link}", "FI_PROVIDER=tcp", "FI_TCP_IFACE=office",
                   "PMS_OFI_VERBOSE=1", "srun", "--mpi=pmix", "-N2", "-n2", SCENARIO, "hello")
    assert (result.returncode == 0) == (link == "ofi") and said in result.stderr


@pytest.mark.full
def test_ranks_under_srun_turn_to_another_address_when_theirs_is_cut(slurm):
    lab = slurm.lab

    def sent():
        return lab["n1"].bytes_sent()

    with lab.head.started(*slurm.variables, "timeout", 60, "srun", "--mpi=pmix", "-N2", "-n2",
                          TRAFFIC, "until", "stop") as job:
        assert job.stdout.readline() == "running\n"
        before = sent()
        assert eventually(lambda: sum(sent().values()) > sum(before.values()) + 1e6)
        used, other = sorted(["office", "cable0"], key=lambda port: before[port] - sent()[port])
        lab["n2"].drop(f"iifname {used} meta l4proto tcp ip saddr != 10.200.0.1",
                       f"iifname {used} meta nfproto ipv6")
        assert eventually(lambda: sent()[other] > before[other] + 1e6, 20)
        lab["n2"].stop_dropping()
        (lab.work / "stop").touch()
        assert "all right" in job.stdout.read()
        assert job.wait() == 0
