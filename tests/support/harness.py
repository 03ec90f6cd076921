"""Starts programs and watches processes."""
import contextlib
import os
import re
import subprocess
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

BUILD = Path(os.environ["PMS_BUILD"])
SOURCE = Path(__file__).resolve().parents[2]
PMSRUN = BUILD / "bin/pmsrun"
SCENARIO = BUILD / "tests/scenario"
ISING = BUILD / "examples/ising"
SYSTEM = Path("/usr/lib") / sysconfig.get_config_var("MULTIARCH")
LINKS = ["shm", "emu", "tcp"]
OPEN_MPI = """mpirun.openmpi --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader
--mca ptl_base_if_include lo""".split()
MELT = ["lmp", "-log", "none", "-in", "/usr/share/lammps/examples/melt/in.melt"]
HPCC_INPUT = "/usr/share/doc/hpcc/examples/_hpccinf.txt"


def thermodynamic_rows(log):
    return re.search(r"^ *Step .*?(?=^Loop time)", log, re.S | re.M).group().splitlines()


def run(*command, timeout=60, **options):
    defaults = {"text": True, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    if "input" not in options:
        defaults["stdin"] = subprocess.DEVNULL
    return subprocess.run(list(map(str, command)), timeout=timeout, **{**defaults, **options})


def output(*command, **options):
    result = run(*command, **options)
    assert result.returncode == 0, (result.stdout, result.stderr)
    return result.stdout


def side_by_side(commands):
    """Pairs each list of pmsrun's arguments with its result. For jobs that mostly wait."""
    with ThreadPoolExecutor(len(commands)) as pool:
        return list(zip(commands, pool.map(lambda words: run(PMSRUN, *words), commands)))


def skip_outside_ci(cause):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(cause)


def unshare(*options, needs_root=False):
    """The start of a command that runs in new namespaces. A chroot may not allow them."""
    command = ["unshare", *([] if needs_root or os.geteuid() == 0 else ["--map-root-user"]),
               *options]
    if (trial := run(*command, "true")).returncode != 0:
        skip_outside_ci(f"cannot make namespaces here: {trial.stderr.strip()}")
    return command


@contextlib.contextmanager
def started(*command, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(list(map(str, command)), text=True, **{**pipes, **options}) as process:
        try:
            yield process
        finally:
            process.kill()


def process_ids(job, ranks):
    """By rank, from a job that runs the scenario `hang`."""
    return dict(map(int, job.stdout.readline().split()) for _ in range(ranks))


def state_of(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()[0]
    except (FileNotFoundError, ProcessLookupError):
        return "Z"


def eventually(condition, seconds=10):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True


def all_end(processes, seconds=10):
    return eventually(lambda: all(state_of(each) == "Z" for each in processes), seconds)
