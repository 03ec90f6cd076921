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
SelectType=select/linear
SlurmdParameters=config_overrides
StateSaveLocation=/run/state
SlurmdSpoolDir=/run/spool
SlurmctldLogFile={top}/slurmctld.log
SlurmdLogFile={top}/slurmd-%n.log
TmpFS=/run
MailProg=/bin/true
ReturnToService=2
NodeName=n[1-2] CPUs=4
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    """Runs a command on the head."""
    top = tmp_path_factory.mktemp("slurm")
    (top / "slurm.conf").write_text(CONFIG.format(top=top))
    (top / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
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


@pytest.mark.parametrize("scenario, cause", [("abort", "rank 1 (n2): MPI_Abort"), ("raise", "n2")])
def test_a_rank_that_fails_ends_the_step(slurm, scenario, cause):
    result = slurm("srun", "--mpi=pmix", "-N2", "-n2", SCENARIO, scenario, 9)
    assert result.returncode != 0
    assert cause in result.stderr and "launch failed" not in result.stderr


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
