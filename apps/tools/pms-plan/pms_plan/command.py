"""The command line and the tables."""
import argparse
import dataclasses
import math
import sys
from pathlib import Path
from typing import Any

from pms_files import FileError
from pms_files.output import check_writable, is_same_file, own_stream, write_file

from . import Failure, machine as machines, model
from .chart import Point, chart
from .machine import Machine, format_shape, parse_shape
from .model import THEORIES, Plan, Shape

OVERRIDES = {"memory": ("memory_mb", "MB of a node"), "mflops": ("mflops", "sustained, on a node"),
             "latency": ("latency_us", "microseconds for a message"),
             "bandwidth": ("bandwidth_mb_s", "MB/s of a cable"),
             "price": ("price", "of a node with its card")}


def parse_arguments(version: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="pms-plan", description="Predicts how fast lattices run on a mesh of nodes.",
        epilog="Example: pms-plan --theory su3 --lattice 64x64x64x6")
    parser.add_argument("--version", action="version", version=f"pms-plan (PMS-MPI) {version}")
    parser.add_argument("--theory", choices=THEORIES, action="append",
                        help="may be repeated (default: su3)")
    parser.add_argument("--lattice", metavar="XxYxZxT",
                        help="compare the sub-meshes for it (default: scan the volumes)")
    parser.add_argument("--time-extent", type=int, metavar="T",
                        help="of the scan (default: 6 for su3, else 4)")
    parser.add_argument("--svg", type=Path, metavar="FILE", help="draw performance against volume")
    parser.add_argument("--machine", default="pms1", metavar="pms1|here|FILE",
                        help="the paper's (default), this one as measured now, or a file")
    parser.add_argument("--save-machine", type=Path, metavar="FILE",
                        help="write the machine, with the changes, for --machine")
    changes = parser.add_argument_group("changes to the machine")
    changes.add_argument("--nodes", type=int, metavar="N", help="in the recommended mesh")
    changes.add_argument("--mesh", metavar="XxYxZ")
    for name, (_, meaning) in OVERRIDES.items():
        changes.add_argument(f"--{name}", type=float, metavar="X", help=meaning)
    return parser.parse_args()


def check_outputs(options: argparse.Namespace) -> None:
    """--save-machine may update the file that --machine reads."""
    for output in [options.save_machine, options.svg]:
        if output:
            check_writable(output)
    if not options.svg or own_stream(options.svg):
        return
    given = None if options.machine in ("pms1", "here") else Path(options.machine)
    for option, path in [("--machine", given), ("--save-machine", options.save_machine)]:
        if path and is_same_file(options.svg, path):
            raise Failure(f"--svg {options.svg} would overwrite {path}, the file of {option}")


def machine_of(options: argparse.Namespace, prefix: Path) -> Machine:
    machine = (machines.PMS1 if options.machine == "pms1" else
               machines.measure(prefix / "bin") if options.machine == "here" else
               machines.read(Path(options.machine)))
    if (options.nodes, options.mesh) != (None, None):
        machine = machines.with_size(machine, options.nodes, options.mesh)
    overrides: dict[str, Any] = {
        key: machines.checked_number(f"--{name}", key, getattr(options, name))
        for name, (key, _) in OVERRIDES.items() if getattr(options, name) is not None}
    return dataclasses.replace(machine, **overrides)


def print_table(machine: Machine, rows: list[tuple[Shape, Plan]]) -> None:
    cells = ["lattice sub-mesh grid copies MB/node ms/pass halos/% Gflop/s price/Mflop".split()]
    for lattice, plan in rows:
        price = machine.nodes * machine.price / (1000 * plan.gflops)
        cells.append([
            format_shape(lattice),
            format_shape(tuple(sorted(n for n in plan.grid if n > 1))) or "1",
            format_shape(plan.grid), str(plan.copies), f"{plan.node_bytes / 2**20:.1f}",
            f"{1000 * plan.pass_seconds:.2f}", f"{100 * plan.share_in_halos:.1f}",
            f"{plan.gflops:.2f}", f"{price:.3g}" if price else "-"])
    widths = [max(map(len, column)) for column in zip(*cells)]
    for row in cells:
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths)))


def compare_sub_meshes(name: str, machine: Machine, lattice: Shape) -> list[tuple[Shape, Plan]]:
    theory, grids = THEORIES[name], model.dividing(machine.mesh, lattice)
    best: dict[Shape, Plan] = {}
    for plan in model.plans(theory, machine, lattice, grids):
        best.setdefault(tuple(sorted(plan.grid)), plan)
    if not best:
        least = min(model.predict(theory, machine, lattice, grid).node_bytes for grid in grids)
        raise Failure(f"{format_shape(lattice)} does not fit: on the sub-meshes of "
                      f"{format_shape(machine.mesh)} that divide it, a node needs "
                      f"{least / 2**20:.0f} MB or more, and has {machine.memory_mb:.0f}")
    return [(lattice, plan) for plan in best.values()]


def report(name: str, machine: Machine, lattice: Shape, time_extent: int) -> list[Point]:
    """Prints the tables for one theory, and returns its curve."""
    ranking = model.rank_meshes(THEORIES[name], machine, time_extent)
    machine = dataclasses.replace(machine, mesh=machine.mesh or ranking[0][1])
    scanned = list(model.scan(THEORIES[name], machine, time_extent))
    rows = compare_sub_meshes(name, machine, lattice) if lattice else scanned
    if not rows:
        raise Failure(f"no lattice with a time extent of {time_extent} fits the memory")
    print(f"# {name} on the mesh {format_shape(machine.mesh)}: {machine.mflops:.0f} Mflop/s and "
          f"{machine.memory_mb:.0f} MB a node, {machine.bandwidth_mb_s:g} MB/s and "
          f"{machine.latency_us:g} us a cable" + ("; the first row is best" if lattice else ""))
    print_table(machine, rows)
    print(f"# Best meshes for {machine.nodes} nodes, by mean Gflop/s over the volumes:",
          ", ".join(f"{format_shape(mesh)} ({merit:.3g})" for merit, mesh in ranking[:3]))
    return [(math.prod(shape), plan.gflops, 0) for shape, plan in scanned or rows[:1]]


def plan_all(options: argparse.Namespace, prefix: Path) -> None:
    lattice = parse_shape("--lattice", options.lattice, "16x16x16x4") if options.lattice else ()
    given = [*lattice, *([] if options.time_extent is None else [options.time_extent])]
    if any(extent % 2 or not 0 < extent < 10**5 for extent in given):
        raise Failure("a lattice's extents must be even, from 2 to 99998")
    check_outputs(options)
    machine = machine_of(options, prefix)
    if options.save_machine:
        write_file(options.save_machine, machine.as_toml())
    curves = {}
    for name in options.theory or ["su3"]:
        time_extent = given[-1] if given else THEORIES[name].time_extent
        curves[f"{name}, T = {time_extent}"] = report(name, machine, lattice, time_extent)
    if options.svg:
        write_file(options.svg, chart(f"Predicted performance of {machine.nodes} nodes",
                                      "lattice sites", "sustained Gflop/s", curves, True))


def main(prefix: Path, version: str) -> int:
    try:
        plan_all(parse_arguments(version), prefix)
    except (Failure, FileError, OSError) as error:
        print(f"pms-plan: {error}", file=sys.stderr)
        return 1
    return 0
