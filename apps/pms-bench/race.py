#!/usr/bin/python3
"""Runs pms-bench under PMS-MPI, Open MPI and, if it is installed, MPICH, on this host.

The libraries take turns, round after round. PMS-MPI runs the binary that was built for Open MPI.
A row's ratio is the best peer's median over ours, so above 1 is better.
"""
import argparse
import csv
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

VERSION = "@PROJECT_VERSION@"
PREFIX = Path(__file__).resolve().parent.parent
DEFAULT_ROWS = """2:pingpong 2:pingpong:65536 2:halo:4096 2:halo:65536 2:halo-strided:65536
2:allreduce 32:halo:512 32:halo:4096 32:halo:65536 32:halo-nb:4096 32:allreduce 32:barrier
32:start""".split()
OPEN_MPI = """mpirun.openmpi --allow-run-as-root --oversubscribe --mca pml ob1
--mca oob_tcp_if_include lo""".split()
SHARED_MEMORY = ["--mca", "btl", "self,vader"]
TCP = ["--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo"]
TWO_COPIES = ["--mca", "btl_vader_single_copy_mechanism", "none"]
MPICH = "mpiexec.mpich -hosts localhost -bind-to core -genv UCX_TLS self,sm".split()
LONGEST_RUN_SECONDS = 300


@dataclass
class Contender:
    name: str
    launcher: list[str]
    program: Path
    shares_cores: bool = True

    def measure(self, ranks: str, pattern: str) -> tuple[float, str]:
        began = time.perf_counter()
        table = run([*self.launcher, "-n", ranks, str(self.program), pattern])
        for row in csv.DictReader(table.splitlines()):
            return float(row["value"]), row["unit"]
        return (time.perf_counter() - began) * 1e3, "ms"


def run(command: list[str]) -> str:
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          text=True) as process:
        try:
            output = process.communicate(timeout=LONGEST_RUN_SECONDS)[0]
        except subprocess.TimeoutExpired:
            process.terminate()  # A launcher that is killed outright may leave its ranks running.
            sys.exit(f"pms-race: {command[0]} ran for more than {LONGEST_RUN_SECONDS} s")
    if process.returncode != 0:
        sys.exit(f"pms-race: {command[0]} ended with status {process.returncode}")
    return output


def build(library: str, folder: Path) -> Path:
    sources = map(str, (PREFIX / "share/pms-mpi/pms-bench").glob("*.cpp"))
    run([f"mpicxx.{library}", "-std=c++17", "-O3", "-march=native", f'-DPMS_VERSION="{VERSION}"',
         "-Wl,--as-needed", *sources, "-o", str(folder / library)])
    return folder / library


def contenders(folder: Path, link: str) -> list[Contender]:
    if not (shutil.which("mpicxx.openmpi") and shutil.which(OPEN_MPI[0])):
        sys.exit("pms-race: Open MPI is missing; install openmpi-bin and libopenmpi-dev")
    program = build("openmpi", folder)
    ours = Contender("PMS-MPI", [str(PREFIX / "bin/pmsrun"), "--link", link], program)
    if link == "tcp":
        return [ours, Contender("Open MPI", OPEN_MPI + TCP, program)]
    field = [ours, Contender("Open MPI", OPEN_MPI + SHARED_MEMORY, program),
             Contender("2-copy", OPEN_MPI + SHARED_MEMORY + TWO_COPIES, program)]
    if shutil.which("mpicxx.mpich") and shutil.which(MPICH[0]):
        # MPICH 4.0 only spins, which on shared cores takes a time slice for each message.
        field.append(Contender("MPICH", MPICH, build("mpich", folder), shares_cores=False))
    return field


def race(field: list[Contender], row: str, rounds: int) -> str:
    ranks, pattern = row.split(":", 1)
    crowded = int(ranks) > len(os.sched_getaffinity(0))
    starters = [contender for contender in field if contender.shares_cores or not crowded]
    turns = [[starter.measure(ranks, pattern) for starter in starters] for _ in range(rounds)]
    medians = [statistics.median(value for value, _ in column) for column in zip(*turns)]
    ratio = f"{min(medians[1:]) / medians[0]:.2f}" if medians[0] > 0 else "-"
    cells = [f"{median:.3f}" for median in medians] + ["-"] * (len(field) - len(starters))
    return line(ranks, pattern, turns[0][0][1], [*cells, ratio])


def line(ranks: str, pattern: str, unit: str, cells: list[str]) -> str:
    return f"{ranks:>5}  {pattern:<22}{unit:<4}" + "".join(f"{cell:>12}" for cell in cells)


def parse_row(text: str) -> str:
    if not re.fullmatch(r"[0-9]+:[a-z-]+(:[0-9]+)?", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not like 32:halo:4096")
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Example: pms-race 32:halo:4096")
    parser.add_argument("rows", nargs="*", type=parse_row, metavar="RANKS:PATTERN[:BYTES]",
                        default=DEFAULT_ROWS, help="the patterns are those of pms-bench --help")
    parser.add_argument("--rounds", type=int, default=5, help="turns for each (default: 5)")
    parser.add_argument("--link", choices=["shm", "emu", "tcp"], default="shm",
                        help="for PMS-MPI; with tcp, the peer is Open MPI's TCP transport")
    parser.add_argument("--version", action="version", version=f"pms-race (PMS-MPI) {VERSION}")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds takes a number from 1 up")
    with tempfile.TemporaryDirectory() as folder:
        field = contenders(Path(folder), options.link)
        print(line("ranks", "pattern", "unit", [*(each.name for each in field), "ratio"]))
        for row in options.rows:
            print(race(field, row, options.rounds), flush=True)


if __name__ == "__main__":
    main()
