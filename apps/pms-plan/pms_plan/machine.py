"""What the model knows of a machine: from the paper, from a file, or measured here."""
import csv
import dataclasses
import os
import re
import subprocess
import tomllib
from pathlib import Path

from . import Failure

FILE_VERSION = 1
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
        return "\n".join(lines + [f"{key} = {getattr(self, key):.6g}" for key in LEAST]) + "\n"


# The paper has "practically no time" to start a transfer, and 16 pairs of nodes talking at once.
PMS1 = Machine(32, memory_mb=128, mflops=152, latency_us=0, bandwidth_mb_s=2, duplex=False,
               price=350 + 40, mesh=(2, 4, 4))


def format_shape(shape: tuple[int, ...]) -> str:
    return "x".join(map(str, shape))


def parse_shape(what: str, text: object, example: str) -> tuple[int, ...]:
    pattern = "x".join(["[1-9][0-9]{0,4}"] * len(example.split("x")))
    if not isinstance(text, str) or not re.fullmatch(pattern, text):
        raise Failure(f"{what} takes extents as in {example}, not {text!r}")
    return tuple(map(int, text.split("x")))


def checked_number(what: str, key: str, value: object) -> float:
    if isinstance(value, bool) or not (isinstance(value, (int, float)) and
                                       LEAST[key] <= value <= MOST):
        raise Failure(f"{what} takes a number from {LEAST[key]} to {MOST:g}, not {value!r}")
    return value


def with_size(machine: Machine, nodes: object, mesh: object) -> Machine:
    """Either may be None."""
    shape = () if mesh is None else parse_shape("the mesh", mesh, "2x4x4")
    size = shape[0] * shape[1] * shape[2] if shape else nodes
    if type(size) is not int or not 1 <= size <= MOST_NODES:
        raise Failure(f"a machine needs a mesh or nodes, from 1 to {MOST_NODES}, not {size!r}")
    if nodes not in (None, size):
        raise Failure(f"the mesh {mesh} has {size} nodes, not {nodes!r}")
    return dataclasses.replace(machine, nodes=size, mesh=shape)


def read(path: Path) -> Machine:
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        if (version := table.pop("version", FILE_VERSION)) != FILE_VERSION:
            raise Failure(f"it is of version {version!r}, and pms-plan reads {FILE_VERSION}")
        keys = [field.name for field in dataclasses.fields(Machine)]
        for key in table.keys() - keys:
            raise Failure(f"unknown key {key!r}; the keys are {', '.join(keys)}")
        for key in sorted(keys - table.keys() - {"price", "nodes", "mesh"}):
            raise Failure(f"the key {key!r} is missing")
        if not isinstance(table["duplex"], bool):
            raise Failure("duplex must be true or false")
        numbers = {key: checked_number(key, key, table.get(key, 0)) for key in LEAST}
        return with_size(dataclasses.replace(PMS1, duplex=table["duplex"], **numbers),
                         table.get("nodes"), table.get("mesh"))
    except UnicodeError:
        raise Failure(f"{path} is not UTF-8 text; save it as such") from None
    except (Failure, tomllib.TOMLDecodeError) as error:
        raise Failure(f"{path}: {error}") from None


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
