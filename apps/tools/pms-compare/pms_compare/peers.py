"""Finds the MPI that a program was built for, and how to start it on this host."""
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from . import Failure

OPEN_MPI_OPTIONS = """--allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader
--mca ptl_base_if_include lo""".split()
DEBIANS = {"libmpi.so.40": "mpirun.openmpi", "libmpich.so.12": "mpiexec.mpich"}


@dataclass(frozen=True)
class Peer:
    name: str
    launcher: list[str]
    environment: dict[str, str]


def output(*command: str) -> str:
    return subprocess.run(command, text=True, errors="replace", stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout


def is_another_mpis(launcher: Path) -> bool:
    return launcher.exists() and launcher.resolve().name != "pmsrun"


def launcher_for(program: Path, libraries: dict[str, str]) -> str:
    """A program that opens its MPI later, as Python does, has the one of its own installation."""
    if "libmpi_pms.so.1" in libraries:
        return DEBIANS["libmpi.so.40"]
    for name, path in libraries.items():
        beside = Path(path).parent / "../bin/mpiexec"
        if is_another_mpis(beside):
            return str(beside)
        if name in DEBIANS:
            return DEBIANS[name]
    if names := [name for name in libraries if re.match(r"libmpi(_abi)?\.so", name)]:
        raise Failure(f"there is no launcher beside {names[0]}; name one with --mpiexec")
    beside = program.with_name("mpiexec")
    if program.parent not in (Path("/bin"), Path("/usr/bin")) and is_another_mpis(beside):
        return str(beside)
    return next(filter(shutil.which, DEBIANS.values()), DEBIANS["libmpi.so.40"])


def as_open_mpi(folder: Path) -> str:
    """A library path on which a program that is linked to PMS-MPI gets Open MPI instead."""
    found = re.search(r"\slibmpi_mpifh\.so\.40 .*=> (.*)", output("/sbin/ldconfig", "-p"))
    # Open MPI's Fortran library brings its C library along.
    if found:
        (folder / "libmpi_pms.so.1").symlink_to(found[1])
    return ":".join(filter(None, [str(folder), os.environ.get("LD_LIBRARY_PATH")]))


def find(program: str, mpiexec: str | None, scratch: Path) -> Peer:
    path = Path(shutil.which(program) or program).absolute()
    libraries = dict(re.findall(r"^\s*(libmpi\S*) => (.*?)(?: \(0x.*)?$", output("ldd", str(path)),
                                re.M))
    launcher = mpiexec or launcher_for(path, libraries)
    if not shutil.which(launcher):
        package = {"mpirun.openmpi": "openmpi-bin", "mpiexec.mpich": "mpich"}.get(launcher)
        raise Failure(f"{launcher} is missing" + (f"; install {package}" if package else ""))
    if "HYDRA" in output(launcher, "--version"):
        return Peer("MPICH", [launcher], dict(os.environ))
    return Peer("Open MPI", [launcher, *OPEN_MPI_OPTIONS, "-x", "LD_LIBRARY_PATH"],
                {**os.environ, "LD_LIBRARY_PATH": as_open_mpi(scratch)})
