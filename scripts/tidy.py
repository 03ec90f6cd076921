"""Runs clang-tidy, except on files that have passed before with the same inputs.

usage: tidy.py BUILD FILE...

Files that the build compiles together are checked together.

C++ is parsed with the standard library of GCC 14 or later, whose headers include fewer others than
those of GCC 12. So a missing #include shows on Debian 12 too, without a second build.
"""
import functools
import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path

CLANG_TIDY = "clang-tidy-22"
NEWER_GCC = 14
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pms-mpi"
# Option -H makes the compiler name each header that it reads.
HEADER_LINE = re.compile(r"^\.+ (.*)\n", re.M)
# How a unity build's source names one of its files.
UNITY_LINE = re.compile(r'^#include "(.*)"$', re.M)


def output(*command: str) -> str:
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE).stdout


def newer_library_options() -> list[str]:
    if int(output("g++", "-dumpversion").split(".")[0]) >= NEWER_GCC:
        return []
    prefix = CACHE / f"libstdc++-{NEWER_GCC}"
    if not prefix.exists():
        if not shutil.which("micromamba"):
            cause = f"without micromamba, includes are not checked against GCC {NEWER_GCC}'s"
            if os.environ.get("CI"):
                sys.exit(cause)
            print(cause, file=sys.stderr)
            return []
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            output("micromamba", "create", "--quiet", "--yes", "--prefix", f"{scratch}/new",
                   "--override-channels", "--channel", "conda-forge",
                   f"libstdcxx-devel_linux-64={NEWER_GCC}")
            Path(scratch, "new").rename(prefix)
    platform = next(prefix.glob("lib/gcc/*/*/include/c++/*/bits/c++config.h")).parents[1]
    return [f"--extra-arg=-stdlib++-isystem{folder}"
            for folder in [platform.parent, platform, platform.parent / "backward"]]


def portable(text: str) -> str:
    """The same in every checkout, so that they share what has passed."""
    return text.replace(f"{Path.cwd()}/", "./")


def digest_of_text(*parts: str) -> str:
    return hashlib.sha256(portable(json.dumps(parts, ensure_ascii=False)).encode()).hexdigest()


@functools.cache
def digest_of_file(name: str) -> str:
    return hashlib.sha256(Path(name).read_bytes()).hexdigest() if Path(name).exists() else "absent"


def digest_of_files(names: list[str]) -> str:
    return digest_of_text(*map(digest_of_file, names))


def members_of(unit: Path) -> list[Path]:
    """The source files that make up a translation unit."""
    if unit.parent.name != "Unity":
        return [unit]
    return [Path(name).resolve() for name in UNITY_LINE.findall(unit.read_text())]


def run_tidy(*arguments: str) -> tuple[int, str]:
    result = subprocess.run(
        [CLANG_TIDY, "--config-file=.clang-tidy", "--quiet", "--extra-arg=-H", *arguments],
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    return result.returncode, result.stdout


def run_tidy_on_joined(members: list[Path], options: list[str], command: str) -> tuple[int, str]:
    """Some checks look only at the main file, so the members are pasted into it, not included."""
    words = shlex.split(command)
    flags = [*words[1:words.index("-o")], *{f"-iquote{member.parent}" for member in members}]
    lines = [(f"{member}:{number}:", line) for member in members
             for number, line in enumerate(member.read_bytes().splitlines(), 1)]
    with tempfile.NamedTemporaryFile(suffix=members[0].suffix) as joined:
        joined.write(b"".join(line + b"\n" for _, line in lines))
        joined.flush()
        status, text = run_tidy(*options, joined.name, "--", *flags)
    return status, re.sub(rf"{re.escape(joined.name)}:(\d+):",
                          lambda place: lines[int(place[1]) - 1][0], text)


class Linter:
    def __init__(self, build: Path) -> None:
        self.build = build
        self.started = time.time()
        self.records = CACHE / "clang-tidy"
        self.records.mkdir(parents=True, exist_ok=True)
        self.tool = output(CLANG_TIDY, "--version") + digest_of_files([__file__, ".clang-tidy"])
        self.cxx_options = newer_library_options()
        self.commands: dict[Path, list[str]] = {}
        for entry in json.loads((build / "compile_commands.json").read_text()):
            self.commands.setdefault(Path(entry["file"]).resolve(), []).append(entry["command"])

    def units_with(self, names: Iterable[str]) -> list[Path]:
        sources = {Path(name).resolve() for name in names}
        units = []
        # Files that are compiled for each face are checked once.
        for unit in sorted(self.commands, key=lambda unit: -len(members_of(unit))):
            if not sources.isdisjoint(members_of(unit)):
                units.append(unit)
                sources.difference_update(members_of(unit))
        return units + sorted(sources)

    def check(self, unit: Path) -> str:
        """Returns unchanged, passed or failed."""
        members = members_of(unit)
        names = list(map(str, members))
        options = self.cxx_options if members[0].suffix == ".cpp" else []
        # For a file that the build does not compile, clang-tidy borrows another's command.
        commands = self.commands.get(unit) or list(chain(*self.commands.values()))
        record = self.records / digest_of_text(self.tool, *options, *commands, *names,
                                               digest_of_files(names))
        if record.exists():
            digest, *headers = record.read_text().splitlines()
            if digest == digest_of_files(headers):
                return "unchanged"

        status, text = (run_tidy(*options, "-p", str(self.build), str(unit)) if members == [unit]
                        else run_tidy_on_joined(members, options, commands[0]))
        if status != 0:
            print(HEADER_LINE.sub("", text), end="", flush=True)
            return "failed"
        headers = sorted(set(HEADER_LINE.findall(portable(text))))
        # What clang-tidy saw of a file that was edited meanwhile is not known.
        if all(os.path.exists(file) and os.path.getmtime(file) < self.started
               for file in [*names, *headers]):
            with tempfile.NamedTemporaryFile("w", dir=self.records, delete=False) as new:
                new.write("\n".join([digest_of_files(headers), *headers]))
            os.replace(new.name, record)
        return "passed"


def main(build: str, *names: str) -> int:
    linter = Linter(Path(build))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(linter.check, linter.units_with(names)))
    print("clang-tidy:", ", ".join(f"{verdicts.count(verdict)} {verdict}"
                                   for verdict in ["unchanged", "passed", "failed"]))
    return int("failed" in verdicts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
