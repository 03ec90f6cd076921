"""The libraries, and how each runs pms-bench."""
import csv
import shutil
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from . import Failure

OPEN_MPI = """mpirun.openmpi --allow-run-as-root --oversubscribe --mca pml ob1
--mca ptl_base_if_include lo""".split()
SHARED_MEMORY = ["--mca", "btl", "self,vader"]
TCP = ["--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo"]
# The first is for Open MPI 4.1, and the second for 5.0.
TWO_COPIES = "--mca btl_vader_single_copy_mechanism none --mca smsc ^cma,knem,xpmem".split()
MPICH = "mpiexec.mpich -hosts localhost -bind-to core -genv UCX_TLS self,sm".split()
LONGEST_RUN_SECONDS = 600

Figure = tuple[float, str]  # With its unit.


@dataclass
class Contender:
    name: str
    launcher: list[str]
    program: Path
    shares_cores: bool = True

    def measure(self, ranks: int, arguments: Sequence[str]) -> list[Figure]:
        """A figure for each row that pms-bench prints, or if none, the time of the whole job."""
        began = time.perf_counter()
        table = run([*self.launcher, "-n", str(ranks), str(self.program), *arguments])
        whole = ((time.perf_counter() - began) * 1e3, "ms")
        rows = csv.DictReader(table.splitlines())
        return [(float(row["value"]), row["unit"]) for row in rows] or [whole]


def run(command: list[str]) -> str:
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          text=True) as process:
        try:
            output = process.communicate(timeout=LONGEST_RUN_SECONDS)[0]
        except subprocess.TimeoutExpired:
            process.terminate()  # A launcher that is killed outright may leave its ranks running.
            raise Failure(f"{command[0]} ran for more than {LONGEST_RUN_SECONDS} s") from None
    if process.returncode != 0:
        raise Failure(f"{command[0]} ended with status {process.returncode}")
    return output


def contenders(prefix: Path, version: str, folder: Path, link: str) -> list[Contender]:
    """Ours comes first. The programs are built in `folder`."""
    def build(library: str) -> Path:
        sources = map(str, (prefix / "share/pms-mpi/pms-bench").glob("*.cpp"))
        run([f"mpicxx.{library}", "-std=c++17", "-O3", "-march=native", "-Wl,--as-needed",
             f'-DPMS_VERSION="{version}"', *sources, "-o", str(folder / library)])
        return folder / library

    if not (shutil.which("mpicxx.openmpi") and shutil.which(OPEN_MPI[0])):
        raise Failure("Open MPI is missing; install openmpi-bin and libopenmpi-dev")
    program = build("openmpi")
    ours = Contender("PMS-MPI", [str(prefix / "bin/pmsrun"), "--link", link], program)
    if link == "tcp":
        return [ours, Contender("Open MPI", OPEN_MPI + TCP, program)]
    field = [ours, Contender("Open MPI", OPEN_MPI + SHARED_MEMORY, program),
             Contender("2-copy", OPEN_MPI + SHARED_MEMORY + TWO_COPIES, program)]
    if shutil.which("mpicxx.mpich") and shutil.which(MPICH[0]):
        # MPICH 4.0 only spins, which on shared cores takes a time slice for each message.
        field.append(Contender("MPICH", MPICH, build("mpich"), shares_cores=False))
    return field
