"""A pass over a lattice is arithmetic followed by halo exchanges, with no overlap.

As in the paper, a lattice takes whole rings of the torus, and each ring cuts one of its directions.
"""
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .machine import Machine

Shape = tuple[int, ...]


@dataclass(frozen=True)
class Theory:
    site_bytes: int
    site_flops: int  # In one pass.
    exchanges: int  # In one pass: one for each field, direction of a link, and parity.
    time_extent: int  # In the paper's figure.


THEORIES = {
    "su3": Theory(576, 4 * 3054, 8, 6),
    # pms-mssm with every field on. docs/planning.md has the count.
    "mssm": Theory(1088, 41_500, 26, 4),
    # All that the paper says of its own: twice the variables, over ten times the operations.
    "mssm-paper": Theory(2 * 576, 10 * 4 * 3054, 26, 4),
}


@dataclass(frozen=True)
class Plan:
    grid: Shape  # Nodes along x, y, z and t.
    copies: int
    node_bytes: float
    pass_seconds: float
    gflops: float  # Of all the copies together.
    share_in_halos: float

    @property
    def cuts(self) -> int:
        return sum(nodes > 1 for nodes in self.grid)


def predict(theory: Theory, machine: Machine, lattice: Sequence[float], grid: Shape) -> Plan:
    box = [extent / nodes for extent, nodes in zip(lattice, grid)]
    flops = math.prod(box) * theory.site_flops
    talking = 0.0
    # Each direction also passes on the halos of those before it.
    for axis in (axis for axis, nodes in enumerate(grid) if nodes > 1):
        face_bytes = math.prod(box) / box[axis] * theory.site_bytes
        talking += 2e-6 * (theory.exchanges * machine.latency_us +
                           face_bytes / machine.bandwidth_mb_s)
        box[axis] += 2
    talking *= 1 if machine.duplex else 2
    seconds = 1e-6 * flops / machine.mflops + talking
    copies = machine.nodes // math.prod(grid)
    return Plan(grid, copies, math.prod(box) * theory.site_bytes, seconds,
                1e-9 * copies * math.prod(grid) * flops / seconds, talking / seconds)


def grids_on(mesh: Shape) -> list[Shape]:
    rings = [nodes for nodes in mesh if nodes > 1]
    return sorted(set(itertools.permutations(rings + [1] * 4, 4)))


def plans(theory: Theory, machine: Machine, lattice: Sequence[float],
          grids: list[Shape]) -> list[Plan]:
    """Those that fit the memory, the fastest first."""
    found = (predict(theory, machine, lattice, grid) for grid in grids)
    return sorted((plan for plan in found if plan.node_bytes <= machine.memory_mb * 2**20),
                  key=lambda plan: (-round(plan.gflops, 9), plan.cuts, plan.grid))


def dividing(mesh: Shape, lattice: Shape) -> list[Shape]:
    return [grid for grid in grids_on(mesh)
            if all(extent % nodes == 0 for extent, nodes in zip(lattice, grid))]


def longest_side(theory: Theory, memory_mb: float, time_extent: int) -> float:
    """Of a spatial cube that fills so much memory, without halos."""
    return math.cbrt(memory_mb * 2**20 / theory.site_bytes / time_extent)


def scan(theory: Theory, machine: Machine, time_extent: int) -> Iterator[tuple[Shape, Plan]]:
    """The best plan for each of some dozens of spatial cubes, up to the largest that fits."""
    longest = longest_side(theory, machine.memory_mb * machine.nodes, time_extent)
    step = 4 * 2 ** max(0, math.floor(math.log2(longest / 128)))
    for side in range(step, int(longest) + 1, step):
        lattice = (side, side, side, time_extent)
        for plan in plans(theory, machine, lattice, dividing(machine.mesh, lattice))[:1]:
            yield lattice, plan


def meshes_of(nodes: int) -> list[Shape]:
    divisors = [size for size in range(1, nodes + 1) if nodes % size == 0]
    return [(x, y, nodes // x // y) for x, y in itertools.combinations_with_replacement(divisors, 2)
            if nodes % (x * y) == 0 and nodes // x // y >= y]


def merit(theory: Theory, machine: Machine, mesh: Shape, time_extent: int) -> float:
    """Mean Gflop/s over volumes from one node's memory to the whole machine's, evenly in the
    logarithm. Sides need not be whole numbers here, and a volume that does not fit counts as 0."""
    samples = 200
    shortest = longest_side(theory, machine.memory_mb, time_extent)
    grids = [grid for grid in grids_on(mesh) if grid[3] == 1]
    total = 0.0
    for sample in range(samples):
        side = shortest * machine.nodes ** (sample / samples / 3)
        best = plans(theory, machine, (side, side, side, time_extent), grids)[:1]
        total += sum(plan.gflops for plan in best)
    return total / samples


def rank_meshes(theory: Theory, machine: Machine, time_extent: int) -> list[tuple[float, Shape]]:
    return sorted(((merit(theory, machine, mesh, time_extent), mesh)
                   for mesh in meshes_of(machine.nodes)), reverse=True)
