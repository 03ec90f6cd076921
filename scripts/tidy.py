"""Runs clang-tidy, except on files that have passed before with the same inputs.

usage: tidy.py BUILD FILE...

C++ is parsed with the standard library of GCC 14 or later, whose headers include fewer others than
those of GCC 12. So a missing #include shows on Debian 12 too, without a second build.
"""
import functools
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CLANG_TIDY = "clang-tidy-22"
NEWER_GCC = 14
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pms-mpi"
# Option -H makes the compiler name each header that it reads.
HEADER_LINE = re.compile(r"^\.+ (.*)\n", re.M)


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


class Linter:
    def __init__(self, build: Path) -> None:
        self.build = build
        self.started = time.time()
        self.records = CACHE / "clang-tidy"
        self.records.mkdir(parents=True, exist_ok=True)
        self.tool = output(CLANG_TIDY, "--version") + digest_of_file(__file__)
        self.cxx_options = newer_library_options()
        self.commands: dict[Path, str] = {}
        for entry in json.loads((build / "compile_commands.json").read_text()):
            source = Path(entry["file"]).resolve()
            self.commands[source] = self.commands.get(source, "") + entry["command"]
        # For a file that the build does not compile, clang-tidy borrows another's command.
        self.all_commands = digest_of_text(*self.commands.values())

    def check(self, name: str) -> str:
        """Returns unchanged, passed or failed."""
        source = Path(name).resolve()
        command = [CLANG_TIDY, "-p", str(self.build), "--quiet", "--extra-arg=-H",
                   *(self.cxx_options if source.suffix == ".cpp" else []), name]
        settings = [str(folder / ".clang-tidy") for folder in Path(name).parents]
        record = self.records / digest_of_text(
            self.tool, *command, self.commands.get(source, self.all_commands),
            digest_of_files([name, *settings]))
        if record.exists():
            digest, *headers = record.read_text().splitlines()
            if digest == digest_of_files(headers):
                return "unchanged"

        result = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if result.returncode != 0:
            print(result.stdout + HEADER_LINE.sub("", result.stderr), end="", flush=True)
            return "failed"
        headers = sorted(set(HEADER_LINE.findall(portable(result.stderr))))
        # What clang-tidy saw of a file that was edited meanwhile is not known.
        if all(os.path.exists(file) and os.path.getmtime(file) < self.started
               for file in [name, *headers]):
            with tempfile.NamedTemporaryFile("w", dir=self.records, delete=False) as new:
                new.write("\n".join([digest_of_files(headers), *headers]))
            os.replace(new.name, record)
        return "passed"


def main(build: str, *names: str) -> int:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(Linter(Path(build)).check, names))
    print("clang-tidy:", ", ".join(f"{verdicts.count(verdict)} {verdict}"
                                   for verdict in ["unchanged", "passed", "failed"]))
    return int("failed" in verdicts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
