"""What the model knows of a machine: from the paper, from a file, or measured here."""
import csv
import dataclasses
import os
import re
import subprocess
from pathlib import Path
from typing import TypeGuard

from . import Failure
from .toml_file import FILE_VERSION, Table

MOST_NODES = 65536
# The least value of each number. All but the price must be in a file.
LEAST = {"memory_mb": 1, "mflops": 0.001, "latency_us": 0, "bandwidth_mb_s": 0.001, "price": 0}
MOST = 1e9


@dataclasses.dataclass(frozen=True)
class Machine:
    """The numbers are for one node or one cable."""
    nodes: int
    memory_mb: float  # Of 2^20 bytes.
    mflops: float
    latency_us: float
    bandwidth_mb_s: float  # Of 10^6 bytes.
    duplex: bool  # Whether a node sends and receives at once.
    price: float = 0
    mesh: tuple[int, ...] = ()  # If empty, the recommended one.

    def as_toml(self) -> str:
        shape = f'mesh = "{format_shape(self.mesh)}"' if self.mesh else f"nodes = {self.nodes}"
        lines = [f"version = {FILE_VERSION}", shape, f"duplex = {str(self.duplex).lower()}"]
        return "\n".join(lines + [f"{key} = {getattr(self, key)!r}" for key in LEAST]) + "\n"


# The paper has "practically no time" to start a transfer, and 16 pairs of nodes talking at once.
PMS1 = Machine(32, memory_mb=128, mflops=152, latency_us=0, bandwidth_mb_s=2, duplex=False,
               price=350 + 40, mesh=(2, 4, 4))


def format_shape(shape: tuple[int, ...]) -> str:
    return "x".join(map(str, shape))


def parse_shape(what: str, text: object, example: str) -> tuple[int, ...]:
    pattern = "x".join(["[1-9][0-9]{0,4}"] * len(example.split("x")))
    if not isinstance(text, str) or not re.fullmatch(pattern, text):
        raise Failure(f"{what} takes extents as in {example}, not {text!r:.60}")
    return tuple(map(int, text.split("x")))


def is_in_range(value: object, key: str) -> TypeGuard[float]:
    return (isinstance(value, (int, float)) and not isinstance(value, bool) and
            LEAST[key] <= value <= MOST)


def checked_number(option: str, key: str, value: float) -> float:
    if not is_in_range(value, key):
        raise Failure(f"{option} takes a number from {LEAST[key]} to {MOST:g}, not {value!r}")
    return value


def with_size(machine: Machine, nodes: object, mesh: object) -> Machine:
    """Either may be None."""
    shape = () if mesh is None else parse_shape("the mesh", mesh, "2x4x4")
    size = shape[0] * shape[1] * shape[2] if shape else nodes
    if type(size) is not int or not 1 <= size <= MOST_NODES:
        raise Failure(f"a machine needs a mesh or nodes, from 1 to {MOST_NODES}, not {size!r:.60}")
    if nodes not in (None, size):
        raise Failure(f"the mesh {mesh} has {size} nodes, not {nodes!r:.60}")
    return dataclasses.replace(machine, nodes=size, mesh=shape)


def read(path: Path) -> Machine:
    table = Table(path, ["version", *(field.name for field in dataclasses.fields(Machine))])
    table.values.setdefault("price", 0)

    def number(key: str) -> float:
        value = table[key]
        if is_in_range(value, key):
            return value
        table.refuse(key, f"{key} must be a finite number from {LEAST[key]} to {MOST:g}")

    if not isinstance(duplex := table["duplex"], bool):
        table.refuse("duplex", "duplex must be true or false")
    machine = Machine(0, number("memory_mb"), number("mflops"), number("latency_us"),
                      number("bandwidth_mb_s"), duplex, number("price"))
    try:
        return with_size(machine, table.values.get("nodes"), table.values.get("mesh"))
    except (Failure, ValueError) as error:  # A number may be too long to print.
        table.refuse("mesh" if "mesh" in table.values else "nodes", str(error))


def measure(programs: Path) -> Machine:
    """A node is a core. All of them work while their speed is taken, since they share memory."""
    def run(ranks: int, program: str, arguments: str) -> str:
        result = subprocess.run(
            [str(programs / "pmsrun"), "-n", str(ranks), str(programs / program),
             *arguments.split()], stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if result.returncode != 0:
            raise Failure(f"{program} could not measure this machine: {result.stderr.strip()}")
        return result.stdout

    cores = len(os.sched_getaffinity(0))
    summary = run(cores, "pms-su3", f"--lattice 12x12x12x12 --sweeps 10 --streams {cores}")
    small, large = csv.DictReader(run(2, "pms-bench", "pingpong:8 pingpong:1048576").splitlines())
    return Machine(cores,
                   memory_mb=os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE") / 2**20 /
                   cores,
                   mflops=1000 * float(re.findall(r"Gflop/s = ([^,]+)", summary)[0]) / cores,
                   latency_us=float(small["value"]),
                   bandwidth_mb_s=int(large["bytes"]) / float(large["value"]), duplex=True)
