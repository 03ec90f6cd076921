"""Cables that are dead at the start, lost hosts and strangers."""
import contextlib
import os
import re
import signal
import time
from pathlib import Path

import pytest
from harness import ISING, PMSRUN, SCENARIO, output
from lab import Lab, ring

PCS = ["ada", "bohr", "curie", "dirac"]
STRANGERS = """
import random, socket, sys, time
callers = []
for port in map(int, sys.argv[1:]):
    for words in [b"", b"GET / HTTP/1.0\\r\\n", bytes(88), random.randbytes(9999)] * 50:
        callers.append(socket.create_connection(("bohr", port)))
        callers[-1].send(words)
print("calling", flush=True)
sys.stdin.read()
"""


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path, PCS, ring(PCS)) as made:
        yield made


@contextlib.contextmanager
def hanging_job(lab, scenario="hang"):
    with lab.head.started(PMSRUN, *lab.machine_file("4", slots=2), SCENARIO, scenario) as job:
        assert all(job.stdout.readline() for _ in range(8))
        yield job


@pytest.mark.full
def test_a_cable_that_is_dead_at_the_start_is_gone_round_also_by_the_launch(tmp_path):
    with Lab(tmp_path, PCS, ring(PCS), management=False) as lab:
        lab.cut(0)
        result = lab.head.run(PMSRUN, *lab.machine_file("4", slots=2), "--reorder", "never",
                              ISING, 16, 10)
    assert (result.returncode, result.stdout) == (0, output(ISING, 16, 10))
    assert result.stderr == (
        "pmsrun: warning: the cable between ada and bohr is dead; going round it\n")


def test_with_no_way_round_the_job_is_refused(lab):
    lab.cut(0)
    lab.cut(2)
    result = lab.head.run(PMSRUN, *lab.machine_file("4"), "echo", "ran")
    assert (result.returncode, result.stdout) == (1, "")
    assert "between ada and bohr is dead, and there is no way round" in result.stderr


def kill_all(host, name, number=signal.SIGKILL):
    for process in host.processes(name):
        os.kill(process, number)


def kill_agent_of_curie(lab):
    for process in lab.head.processes("ssh"):
        if b"curie" in Path(f"/proc/{process}/cmdline").read_bytes():
            os.kill(process, signal.SIGKILL)


@pytest.mark.full
@pytest.mark.parametrize("fault, cause", [
    pytest.param(lambda lab: lab["curie"].drop("iifname != lo"), "lost curie", id="host"),
    pytest.param(kill_agent_of_curie, "lost curie", id="agent"),
    pytest.param(lambda lab: kill_all(lab["curie"], "pmsrun"), "lost curie", id="daemon"),
    pytest.param(lambda lab: kill_all(lab["curie"], "scenario"), r"\(curie\) was killed",
                 id="rank"),
])
def test_a_loss_in_mid_run_ends_the_job_in_15_seconds_with_its_name(lab, fault, cause):
    with hanging_job(lab, "deaf") as job:
        fault(lab)
        assert job.wait(15) != 0
        assert re.search("^pmsrun: .*" + cause, job.stderr.read(), re.M)
    assert lab.is_left_clean()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_rank_on_any_host_survives_the_launcher(lab, number):
    with hanging_job(lab) as job:
        kill_all(lab.head, "pmsrun", number)
        assert job.wait(15) != 0
    assert lab.is_left_clean()


@pytest.mark.full
def test_signals_reach_every_host_and_sigterm_ends_ranks_that_ignore_it(lab):
    script = "trap 'echo alarm' ALRM; trap '' TERM; cat; while :; do sleep 0.1; done 2>/dev/null"
    with lab.head.started(PMSRUN, *lab.machine_file("4"), "--grace", 0.2, "--stdin", "all",
                          "-prepend-pattern", "%h ", "sh", "-c", script) as job:
        job.stdin.write("ready\n")
        job.stdin.close()
        assert sorted(job.stdout.readline() for _ in PCS) == [f"{pc} ready\n" for pc in PCS]
        kill_all(lab.head, "pmsrun", signal.SIGALRM)
        assert sorted(job.stdout.readline() for _ in PCS) == [f"{pc} alarm\n" for pc in PCS]
        kill_all(lab["curie"], "pmsrun", signal.SIGTERM)
        assert job.wait(15) == 143
        assert "the daemon on curie got signal 15" in job.stderr.read()
    assert lab.is_left_clean()


@pytest.mark.full
def test_a_job_that_is_stopped_for_a_while_is_not_lost(lab):
    with hanging_job(lab) as job:
        kill_all(lab.head, "pmsrun", signal.SIGTSTP)
        time.sleep(10)
        kill_all(lab.head, "pmsrun", signal.SIGCONT)
        job.send_signal(signal.SIGCONT)
        time.sleep(1)
        assert all(len(host.processes("scenario")) == 2 for host in lab.hosts.values())
        kill_all(lab.head, "pmsrun", signal.SIGINT)
        assert (job.wait(15), job.stderr.read()) == (130, "")


@pytest.mark.full
def test_strangers_garbage_and_silence_on_every_port_disturb_nothing(lab):
    script = f"echo waiting; until [ -e go ]; do sleep 0.1; done; exec {ISING} 16 10"
    with lab.head.started(PMSRUN, *lab.machine_file("4", slots=2), "--reorder", "never",
                          "sh", "-c", script) as job:
        assert all(job.stdout.readline() for _ in range(8))
        listeners = lab["bohr"].output("ss", "-Hltn")
        ports = set(re.findall(r"(?:\*|0\.0\.0\.0):(\d+)", listeners)) - {"22"}
        assert len(ports) == 3
        daemon, = lab["bohr"].processes("pmsrun")
        assert Path(f"/proc/{daemon}/cmdline").read_text().split("\0")[1:] == ["--daemon", ""]
        with lab.head.started("python3", "-c", STRANGERS, *ports) as strangers:
            assert strangers.stdout.readline() == "calling\n"
            (lab.work / "go").touch()
            assert job.wait(60) == 0
            assert (job.stdout.read(), job.stderr.read()) == (output(ISING, 16, 10), "")
