"""Packs an installation as a wheel, and is the backend with which pip builds one from source.

The files are the wheel's "data", so they go into the environment's bin, lib, include and share.
This needs no other package, and runs under RHEL 8's Python 3.6.

As a command: pms_wheel.py PREFIX PLATFORM FOLDER
"""
import base64
import csv
import hashlib
import io
import os
import re
import shutil
import stat
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path
from typing import Dict, Optional

Settings = Optional[Dict[str, str]]

SOURCE = Path(__file__).resolve().parent.parent
VERSION = re.findall(r"project\(pms-mpi VERSION (\S+)",
                     (SOURCE / "CMakeLists.txt").read_text("utf-8"))[0]
NAME = f"pms_mpi-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: pms-mpi
Version: {VERSION}
Summary: MPI for lattice codes on a torus
License: MIT
"""


def run(*command: object) -> None:
    if subprocess.call(list(map(str, command)), cwd=SOURCE) != 0:
        sys.exit(f"{command[0]} has failed; its own message is above")


def forwarding_library(needed: str, folder: str) -> bytes:
    """An empty library that loads another from a folder beside it."""
    compiler = os.environ.get("CC", "cc").split()
    link = [*compiler, "-shared", "-nostdlib", "-xc", os.devnull, "-xnone"]
    with tempfile.TemporaryDirectory() as scratch:
        other, made = Path(scratch, "other.so"), Path(scratch, "made.so")
        run(*link, f"-Wl,-soname,{needed}", "-o", other)
        run(*link, f"-Wl,--no-as-needed,--enable-new-dtags,-rpath,$ORIGIN/{folder}", other,
            "-o", made)
        return made.read_bytes()


def in_place_of(link: Path) -> bytes:
    """A wheel cannot hold a symbolic link. This is a file that does the same work."""
    target = link.resolve()
    way = os.path.relpath(target, link.parent)
    content = target.read_bytes()
    if target.parent.name == "bin":
        # The program still sees the name by which it was called.
        start = 'exec -a "$0"' if content.startswith(b"\x7fELF") else "exec"
        return f'#!/bin/bash\nme=$(readlink -f "$0")\n{start} "${{me%/*}}/{way}" "$@"\n'.encode()
    # A linker must find the symbols in libpms.so. And of two files with one soname, only one loads.
    if link.name in target.name:
        return content
    return forwarding_library(target.name, os.path.dirname(way))


def pack(prefix: Path, platform: str, folder: Path) -> str:
    name = f"{NAME}-py3-none-{platform}.whl"
    record = io.StringIO()
    with zipfile.ZipFile(folder / name, "w") as wheel:
        def add(path: str, content: bytes, is_program: bool = False) -> None:
            entry = zipfile.ZipInfo(path)
            entry.external_attr = (stat.S_IFREG | (0o755 if is_program else 0o644)) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
            csv.writer(record).writerow([path, f"sha256={digest.decode()}", len(content)])

        for file in sorted(prefix.rglob("*")):
            if file.is_symlink() or file.is_file():
                add(f"{NAME}.data/data/{file.relative_to(prefix)}",
                    in_place_of(file) if file.is_symlink() else file.read_bytes(),
                    os.access(file, os.X_OK))
        tags = "".join(f"Tag: py3-none-{each}\n" for each in platform.split("."))
        add(f"{NAME}.dist-info/METADATA", METADATA.encode())
        add(f"{NAME}.dist-info/WHEEL",
            f"Wheel-Version: 1.0\nGenerator: pms_wheel\nRoot-Is-Purelib: false\n{tags}".encode())
        csv.writer(record).writerow([f"{NAME}.dist-info/RECORD", "", ""])
        add(f"{NAME}.dist-info/RECORD", record.getvalue().encode())
    return name


def prepare_metadata_for_build_wheel(metadata_directory: str,
                                     config_settings: Settings = None) -> str:
    folder = Path(metadata_directory, f"{NAME}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_text(METADATA)
    return folder.name


def build_wheel(wheel_directory: str, config_settings: Settings = None,
                metadata_directory: Optional[str] = None) -> str:
    """The settings are CMake's variables, as in `--config-settings PMS_LATTICE=OFF`."""
    if not shutil.which("cmake"):
        sys.exit("PMS-MPI cannot be built without CMake 3.25 or later, and PATH has no cmake")
    options = [f"-D{name}={value}" for name, value in (config_settings or {}).items()]
    if shutil.which("ninja"):
        options.append("-GNinja")
    if sys.version_info >= (3, 11):
        options.insert(0, f"-DPYTHON={sys.executable}")
    # A login node may have hundreds of cores, and not the memory for a compiler on each.
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or min(len(os.sched_getaffinity(0)), 16)
    with tempfile.TemporaryDirectory() as scratch:
        build, prefix = Path(scratch, "build").resolve(), Path(scratch, "prefix").resolve()
        run("cmake", "-B", build, *options)
        run("cmake", "--build", build, "--parallel", jobs)
        run("cmake", "--install", build, "--prefix", prefix)
        return pack(prefix, sysconfig.get_platform().replace("-", "_"), Path(wheel_directory))


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    file = Path(sdist_directory, f"{NAME}.tar.gz").resolve()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "PKG-INFO").write_text(METADATA)
        run("git", "archive", f"--prefix={NAME}/", f"--add-file={scratch}/PKG-INFO", "-o", file,
            "HEAD")
    return file.name


if __name__ == "__main__":
    pack(Path(sys.argv[1]).resolve(), sys.argv[2], Path(sys.argv[3]))
