"""Boots a virtual PMS machine and runs an MPI or pms.h program on its kernel driver.

The guest sees this host's files read-only, and may write in the working folder. No network leads
out of the guests.
"""
import argparse
import itertools
import math
import os
import re
import shlex
import signal
import stat
import sys
import tempfile
from pathlib import Path

from . import Failure, guests, image

MOST_CARDS = 512
MOST_GUESTS = 32


def parse_mesh(text: str) -> list[int]:
    if not re.fullmatch(r"([1-9][0-9]*x){0,2}[1-9][0-9]*", text.lower()):
        raise argparse.ArgumentTypeError(f"'{text}' is not like 2x4x4")
    return ([1, 1] + [int(extent) for extent in text.lower().split("x")])[-3:]


def parse_file(text: str) -> tuple[Path, Path]:
    source, _, target = text.rpartition(":")
    if not source or not target.startswith("/") or Path(target).name in ["", ".."]:
        raise argparse.ArgumentTypeError(f"'{text}' is not like my.conf:/etc/app.conf")
    if not os.path.exists(source):
        raise argparse.ArgumentTypeError(f"there is no file or folder '{source}'")
    return Path(target), Path(source)


def parse_options(version: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="pms-vm", description=__doc__,
                                     epilog="Example: pms-vm --mesh 2x4x4 ./app input")
    add = parser.add_argument
    add("--mesh", type=parse_mesh, metavar="XxYxZ",
        help="shape of the torus (default: 2x4x4, or 1x1x2 with --separate)")
    add("--separate", action="store_true",
        help="a guest with a PCI card for each node, instead of one guest with simulated cards")
    add("--network", action="store_true",
        help="as --separate, with Ethernet and ssh between the guests; pmsrun starts on the first")
    add("--direct", action="store_true", help="run the program once in each guest, without pmsrun")
    add("--memory", type=int, metavar="MIB", help="for each guest (default: 2048, or 512)")
    add("--timeout", type=float, metavar="SECONDS", help="end the job after this time")
    add("--kernel-option", action="append", default=[], metavar="OPTION",
        help="for the guests' kernel, such as slub_debug")
    add("--module", action="append", default=[], metavar="NAME",
        help="load this module of Debian's kernel too")
    add("--file", action="append", default=[], type=parse_file, metavar="SOURCE:PATH",
        help="let the guests see a file or folder at this path")
    add("--version", action="version", version=f"pms-vm (PMS-MPI) {version}")
    add("program")
    add("arguments", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    options.separate |= options.network
    options.mesh = options.mesh or ([1, 1, 2] if options.separate else [2, 4, 4])
    if math.prod(options.mesh) > (most := MOST_GUESTS if options.separate else MOST_CARDS):
        parser.error(f"the mesh may have up to {most} nodes")
    if options.memory is not None and options.memory < 256:
        parser.error("--memory takes 256 or more")
    if Path.cwd() == Path("/"):
        parser.error("the guest may write in the working folder, so that cannot be /")
    return options


def script(command: list[str], variables: dict[str, str]) -> str:
    exports = [f"export {name}={shlex.quote(value)}" for name, value in variables.items()
               if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name)]
    return "\n".join([*exports, f"cd {shlex.quote(os.getcwd())}", f"exec {shlex.join(command)}\n"])


def plans_for(options: argparse.Namespace, prefix: Path) -> list[guests.Plan]:
    shape = "x".join(map(str, options.mesh))
    command = [options.program, *options.arguments]
    variables = {**os.environ, "TMPDIR": "/dev/shm",
                 "PATH": f"{prefix}/bin:{os.environ.get('PATH', os.defpath)}"}
    if not options.separate:
        launcher = [] if options.direct else ["pmsrun", "--link", "pms", "--"]
        return [guests.Plan("pms", f"pms_sim.ko mesh={shape}",
                            script(launcher + command, variables))]

    gap = "-" if max(options.mesh) > 10 else ""
    hosts = ["s" + gap.join(map(str, place))
             for place in itertools.product(*map(range, options.mesh))]
    commands = [command] * len(hosts)
    if not options.network:
        folders = [f"{prefix}/lib/pms-mpi", os.environ.get("LD_LIBRARY_PATH")]
        variables.update(PMS_MESH=shape, LD_LIBRARY_PATH=":".join(filter(None, folders)))
    elif not options.direct:
        launcher = ["pmsrun", "--link", "pms", "-H", ",".join(hosts), "--"]
        commands = [launcher + command] + [["true"]] * (len(hosts) - 1)
    return [guests.Plan(host, f"pms_pci.ko mesh={shape} node={node}",
                        script(commands[node], variables)) for node, host in enumerate(hosts)]


def standard_input() -> bytes:
    """All of a file or a pipe. A guest cannot read from the terminal."""
    mode = os.fstat(0).st_mode if sys.stdin else 0
    return sys.stdin.buffer.read() if stat.S_ISREG(mode) or stat.S_ISFIFO(mode) else b""


def main(prefix: Path, version: str) -> int:
    options = parse_options(version)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda caught, _: sys.exit(128 + caught))
    try:
        machine = guests.Machine(image.prepare(prefix / "share/pms-mpi/driver"),
                                 options.memory or (512 if options.separate else 2048),
                                 options.kernel_option, options.timeout, options.network,
                                 options.module, dict(options.file))
        with tempfile.TemporaryDirectory(prefix="pms-vm-") as exchange:
            return guests.run(plans_for(options, prefix), machine, Path(exchange), standard_input())
    except (Failure, OSError) as failure:
        print(f"pms-vm: {failure}", file=sys.stderr)
        return 1
