"""The libraries, and how each runs pms-bench."""
import csv
import os
import re
import shutil
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from . import Failure

OPEN_MPI = """--allow-run-as-root --oversubscribe --mca pml ob1
--mca ptl_base_if_include lo""".split()
SHARED_MEMORY = ["--mca", "btl", "self,vader"]
TCP = ["--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo"]
# The first is for Open MPI 4.1, and the second for 5.0.
TWO_COPIES = "--mca btl_vader_single_copy_mechanism none --mca smsc ^cma,knem,xpmem".split()
MPICH = "-hosts localhost -genv UCX_TLS self,sm".split()
MPICH_OFI = "-genv MPIR_CVAR_CH4_NETMOD ofi -genv MPIR_CVAR_NOLOCAL 1".split()
TCP_PROVIDER = ["env", "FI_PROVIDER=tcp", "FI_TCP_IFACE=lo"]
LONGEST_RUN_SECONDS = 600


class Figure(NamedTuple):
    value: float
    unit: str
    line_ns: float = 0  # The distance between the cores, if it was measured.


def is_crowded(ranks: int) -> bool:
    return ranks > len(os.sched_getaffinity(0))


@dataclass
class Contender:
    name: str
    launcher: list[str]
    program: Path
    # More options, for ranks with cores of their own and for ranks that share them.
    with_own_cores: list[str] = field(default_factory=list)
    with_shared_cores: list[str] = field(default_factory=list)
    shares_cores: bool = True

    def measure(self, ranks: int, arguments: Sequence[str]) -> list[Figure]:
        """A figure for each row that pms-bench prints, or if none, the time of the whole job."""
        options = self.with_shared_cores if is_crowded(ranks) else self.with_own_cores
        began = time.perf_counter()
        table = run([*self.launcher, *options, "-n", str(ranks), str(self.program), *arguments])
        whole = Figure((time.perf_counter() - began) * 1e3, "ms")
        # A peer may print warnings too.
        rows = csv.DictReader(re.findall(r"^[a-z-]+,\w+,.*", table, re.MULTILINE))
        return [Figure(float(row["value"]), row["unit"], float(row.get("line_ns", 0)))
                for row in rows] or [whole]


def run(command: list[str]) -> str:
    # conda's wrappers would otherwise look for the compiler that they were built with.
    environment = {"OMPI_CXX": "c++", "MPICH_CXX": "c++", **os.environ}
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True,
                          env=environment) as process:
        try:
            output = process.communicate(timeout=LONGEST_RUN_SECONDS)[0]
        except subprocess.TimeoutExpired:
            process.terminate()  # A launcher that is killed outright may leave its ranks running.
            raise Failure(f"{command[0]} ran for more than {LONGEST_RUN_SECONDS} s") from None
    if process.returncode != 0:
        raise Failure(f"{command[0]} ended with status {process.returncode}")
    return output


class Installation:
    """An Open MPI or an MPICH, by its launcher and its wrapper for C++."""

    def __init__(self, launcher: str, *compiler: str) -> None:
        self.launcher, self.compiler = launcher, compiler
        found = re.search(r"(Open ?MPI|OpenRTE|HYDRA)\D+(\d+)", run([launcher, "--version"]))
        if not found:
            raise Failure(f"{launcher} is neither Open MPI's nor MPICH's")
        self.is_mpich, self.version = found[1] == "HYDRA", int(found[2])

    def settings(self, program: Path, link: str, suffix: str) -> list[Contender]:
        if link == "ofi" and not (self.is_mpich and self.version >= 5):
            return []
        if not self.is_mpich:
            launcher = [self.launcher, *OPEN_MPI, *(TCP if link == "tcp" else SHARED_MEMORY)]
            usual = Contender("Open MPI" + suffix, launcher, program)
            other = Contender("2-copy" + suffix, launcher + TWO_COPIES, program)
            return [usual] if link == "tcp" else [usual, other]
        launcher = [self.launcher, *MPICH]
        if link == "ofi":
            launcher = [*TCP_PROVIDER, *launcher, *MPICH_OFI]
        # Before 5.0 it only spins, which on shared cores takes a time slice for each message.
        return [] if link == "tcp" else [
            Contender("MPICH" + suffix, launcher, program, ["-bind-to", "core"],
                      ["-genv", "MPIR_CVAR_ENABLE_HEAVY_YIELD", "1"], self.version >= 5)]


def has_peer(prefix: Path) -> bool:
    return all((prefix / "bin" / name).exists() for name in ("mpiexec", "mpicxx"))


def contenders(prefix: Path, version: str, folder: Path, link: str,
               more_peers: Sequence[Path]) -> list[Contender]:
    """Ours comes first. The programs are built in `folder`."""
    if not (shutil.which("mpicxx.openmpi") and shutil.which("mpirun.openmpi")):
        raise Failure("Open MPI is missing; install openmpi-bin and libopenmpi-dev")
    debians = [Installation("mpirun.openmpi", "mpicxx.openmpi")]
    if shutil.which("mpicxx.mpich") and shutil.which("mpiexec.mpich"):
        debians.append(Installation("mpiexec.mpich", "mpicxx.mpich"))
    others = [Installation(f"{peer}/bin/mpiexec", f"{peer}/bin/mpicxx", f"-Wl,-rpath,{peer}/lib")
              for peer in (peer.resolve() for peer in more_peers)]
    sources = [str(path) for path in (prefix / "share/pms-mpi/pms-bench").glob("*.cpp")]
    whole = folder / "pms-bench.cpp"
    whole.write_text("".join(f'#include "{source}"\n' for source in sources))
    peers: list[Contender] = []
    for number, peer in enumerate(debians + others):
        program = folder / f"pms-bench-{number}"
        settings = peer.settings(program, link, f" {peer.version}" if peer in others else "")
        if settings:
            run([*peer.compiler, "-std=c++17", "-O3", "-march=native", "-pthread",
                 "-Wl,--as-needed", f'-DPMS_VERSION="{version}"', str(whole), "-o", str(program)])
        peers += settings
    if not peers:
        raise Failure("--link ofi needs an MPICH 5 that was built for libfabric; name it in --peer")
    pmsrun = [*(TCP_PROVIDER if link == "ofi" else []), str(prefix / "bin/pmsrun")]
    ours = Contender("PMS-MPI", [*pmsrun, "--link", link], peers[0].program)
    return [ours, *peers]
