"""Runs pms-bench on this host under PMS-MPI, Open MPI, MPICH if it is installed, and other peers.

The libraries take turns, round after round. PMS-MPI runs the binary that was built for Open MPI.
A row's ratio is the best peer's median over ours, so above 1 is better. On 2 ranks it is from
the turns at the commonest distance between the cores.
"""
import argparse
import os
import re
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from pms_files import FileError
from pms_files.output import check_writable, write_file

from . import Failure
from .contenders import Contender, contenders, has_peer
from .race import Point, Result, busy_processes, race
from .sweep import RANKS, chart, sweep

DEFAULT_ROWS = """2:pingpong 2:pingpong:65536 2:halo:4096 2:halo:65536 2:halo-strided:65536
2:allreduce 32:halo:512 32:halo:4096 32:halo:65536 32:halo-nb:4096 32:allreduce 32:barrier
32:start""".split()


def parse_row(text: str) -> tuple[int, str]:
    match = re.fullmatch(r"([0-9]+):([a-z-]+(:[0-9]+)?)", text)
    if not match:
        raise argparse.ArgumentTypeError(f"'{text}' is not like 32:halo:4096")
    return int(match[1]), match[2]


def parse_options(version: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Example: pms-race 32:halo:4096")
    parser.add_argument("rows", nargs="*", type=parse_row, metavar="RANKS:PATTERN[:BYTES]",
                        help="the patterns are those of pms-bench --help")
    parser.add_argument("--rounds", type=int, default=5, metavar="N",
                        help="turns for each (default: 5); a sweep takes 2N+1 on up to 4 ranks")
    parser.add_argument("--link", choices=["shm", "emu", "tcp", "ofi"], default="shm",
                        help="for PMS-MPI; with tcp, the peer is Open MPI's TCP transport; with "
                             "ofi, it is an MPICH 5 from --peer, both on libfabric's tcp provider")
    parser.add_argument("--sweep", nargs="*", type=int, metavar="RANKS",
                        help="instead of rows, halos and all collectives from 8 B to 16 MiB "
                             f"(default: on {', '.join(map(str, RANKS))} ranks)")
    parser.add_argument("--peer", type=Path, action="append", default=[], metavar="PREFIX",
                        help="also race the Open MPI or MPICH that is installed there")
    parser.add_argument("--distances", action="store_true",
                        help="on 2 ranks, a row for each distance between the cores, with the "
                             "nanoseconds that a cache line takes")
    parser.add_argument("--untouched", action="store_true",
                        help="do not rewrite and check the data at each repeat")
    parser.add_argument("--chart", type=Path, metavar="FILE.svg", help="draw the sweep")
    parser.add_argument("--busy", type=int, default=0, metavar="N",
                        help="run N unrelated busy processes meanwhile")
    parser.add_argument("--version", action="version", version=f"pms-race (PMS-MPI) {version}")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds takes a number from 1 up")
    if options.busy < 0:
        parser.error("--busy takes a number from 0 up")
    if options.sweep is not None and (options.rows or min(options.sweep, default=2) < 2):
        parser.error("--sweep takes rank counts from 2 up, and no rows")
    for peer in options.peer:
        if not has_peer(peer):
            parser.error(f"--peer {peer} has no bin/mpiexec and bin/mpicxx")
    if options.chart and options.sweep is None:
        parser.error("--chart needs --sweep")
    try:
        if options.chart:
            check_writable(options.chart)
    except FileError as error:
        parser.error(str(error))
    return options


def show(field: list[Contender], points: Iterable[Point], all_distances: bool) -> list[Result]:
    def line(ranks: object, pattern: str, unit: str, cells: list[str], line_ns: str) -> None:
        print(f"{ranks:>5}  {pattern:<24} {unit:<4}" + "".join(f" {cell:>11}" for cell in cells)
              + (f" {line_ns:>8}" if all_distances else ""), flush=True)

    line("ranks", "pattern", "unit", [*(each.name for each in field), "ratio"], "line ns")
    shown = []
    for point in points:
        for result in point.results()[:None if all_distances else 1]:
            cells = ["-" if median is None else f"{median:.3f}" for median in result.medians]
            ratio = result.ratio()
            line(result.ranks, result.pattern, result.unit,
                 [*cells, "-" if ratio is None else f"{ratio:.2f}"],
                 f"{result.line_ns:.0f}" if result.line_ns else "-")
            shown.append(result)
    return shown


def main(prefix: Path, version: str) -> int:
    os.environ["PMS_WITH"] = "0"  # Under pms-with, the other MPI would be ours too.
    options = parse_options(version)
    try:
        with tempfile.TemporaryDirectory() as folder:
            field = contenders(prefix, version, Path(folder), options.link, options.peer)
            method = ["--untouched"] if options.untouched else []
            if options.sweep is not None:
                points = sweep(field, options.rounds, options.sweep or RANKS, method)
            else:
                points = (race(field, options.rounds, ranks, [pattern], method)[0]
                          for ranks, pattern in options.rows or map(parse_row, DEFAULT_ROWS))
            with busy_processes(options.busy):
                shown = show(field, points, options.distances)
        if options.chart:
            write_file(options.chart, chart(shown))
    except (Failure, FileError, OSError) as failure:
        print(f"pms-race: {failure}", file=sys.stderr)
        return 1
    return 0
