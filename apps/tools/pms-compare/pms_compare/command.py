"""Runs a program under its own MPI and under PMS-MPI, and compares its output and named files.

The status is 0 if they agree, 1 if they differ, and 2 if a run fails. Afterwards the named files
are those of the second run, and what was there before is kept as NAME.before.
"""
import argparse
import itertools
import math
import os
import re
import stat
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from pms_files import FileError

from . import Failure, named_files, peers

NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)")
INTO_A_FILE = ["sh", "-c",
               'exec "$@" >"$0/output of rank ${OMPI_COMM_WORLD_RANK:-$PMI_RANK}"']
MOST_SHOWN = 10


def run(name: str, launcher: list[str], environment: dict[str, str], options: argparse.Namespace,
        given: bytes, results: Path) -> dict[str, bytes]:
    results.mkdir()
    command = [*launcher, "-n", str(options.n), *INTO_A_FILE, str(results), options.program,
               *options.arguments]
    if status := subprocess.run(command, env=environment, input=given).returncode:
        raise Failure(f"under {name} the job ended with status {status}")
    if missing := [str(path) for path in options.file if not path.is_file()]:
        raise Failure(f"under {name} the job did not write {', '.join(missing)}")
    return {**{path.name: path.read_bytes() for path in sorted(results.iterdir())},
            **{str(path): path.read_bytes() for path in options.file}}


def lines_agree(theirs: str, ours: str, options: argparse.Namespace) -> bool:
    first, second = NUMBER.split(theirs), NUMBER.split(ours)
    if [text.split() for text in first[::2]] != [text.split() for text in second[::2]]:
        return False
    return all(a == b or (options.tolerance + options.absolute > 0 or not a.isdigit()) and
               math.isclose(float(re.sub("[dD]", "e", a)), float(re.sub("[dD]", "e", b)),
                            rel_tol=options.tolerance, abs_tol=options.absolute)
               for a, b in zip(first[1::2], second[1::2]))


def differences(peer: str, name: str, theirs: bytes, ours: bytes,
                options: argparse.Namespace) -> Iterator[str]:
    if theirs == ours:
        return
    if b"\0" in theirs + ours:
        yield f"{name}: binary, differs at byte {len(os.path.commonprefix([theirs, ours]))}"
        return
    kept = [[(number, line) for number, line in enumerate(text.decode("latin-1").splitlines(), 1)
             if not any(pattern.search(line) for pattern in options.ignore)]
            for text in (theirs, ours)]
    for (at, first), (also_at, second) in itertools.zip_longest(*kept, fillvalue=(0, "(no line)")):
        if not lines_agree(first, second, options):
            yield f"{name}, line {at or also_at}:\n  {peer + ':':9} {first}\n  PMS-MPI:  {second}"


def pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"'{text}': {error}")


def parse_options(version: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="Example: pms-compare -n 32 --tolerance 1e-10 --ignore Time --file out.dat ./app")
    add = parser.add_argument
    add("-n", "-np", type=int, default=2, help="ranks (default: 2)")
    add("--link", default="shm", help="for PMS-MPI (default: shm)")
    add("--mpiexec", help="the other MPI's launcher (default: that of the program's MPI)")
    add("--tolerance", type=float, default=0, help="relative, for numbers in text (default: 0)")
    add("--absolute", type=float, default=0, help="tolerance, for numbers near zero")
    add("--ignore", type=pattern, action="append", default=[], metavar="REGEX",
        help="leave out the lines that match, such as timings")
    add("--file", type=Path, action="append", default=[], help="a file that the program writes")
    add("--version", action="version", version=f"pms-compare (PMS-MPI) {version}")
    add("program")
    add("arguments", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    if not (options.tolerance >= 0 and options.absolute >= 0 and options.n >= 1):
        parser.error("-n must be 1 or more, and a tolerance 0 or more")
    options.file = named_files.distinct(options.file)
    return options


def compare(options: argparse.Namespace, prefix: Path) -> int:
    mode = os.fstat(0).st_mode
    given = sys.stdin.buffer.read() if stat.S_ISREG(mode) or stat.S_ISFIFO(mode) else b""
    with named_files.claimed(options.file), tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        peer = peers.find(options.program, options.mpiexec, folder)
        existing = named_files.back_up(options.file)
        theirs = run(peer.name, peer.launcher, peer.environment, options, given, folder / "theirs")
        named_files.restore(options.file, existing)
        ours = run("PMS-MPI", [str(prefix / "bin/pmsrun"), "--link", options.link],
                   dict(os.environ), options, given, folder / "ours")
    found = [text for name in theirs
             for text in differences(peer.name, name, theirs[name], ours[name], options)]
    print("\n".join(found[:MOST_SHOWN] + [f"{len(found)} differences" if found
                                          else "The runs agree."]))
    return 1 if found else 0


def main(prefix: Path, version: str) -> int:
    os.environ["PMS_WITH"] = "0"  # Under pms-with, the other MPI would be ours too.
    try:
        return compare(parse_options(version), prefix)
    except (Failure, FileError, OSError) as error:
        print(f"pms-compare: {error}", file=sys.stderr)
        return 2
