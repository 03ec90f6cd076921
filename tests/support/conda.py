"""Environments from conda-forge, which are kept between runs."""
import fcntl
import os
import shutil
from pathlib import Path

from harness import output, skip_outside_ci

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pms-mpi/conda"


def environment(mpi, package="mpi4py"):
    """The prefix of one with mpi4py or lammps, for openmpi or mpich."""
    wanted = [f"lammps=*=cpu*mpi_{mpi}*"] if package == "lammps" else [package, f"{mpi}=5.0"]
    return prefix_with(f"{package}-{mpi}", *wanted)


def sysroot(glibc):
    """The root of a system for x86-64 with that version of glibc."""
    prefix = prefix_with(f"glibc-{glibc}", f"sysroot_linux-64={glibc}")
    return prefix / "x86_64-conda-linux-gnu/sysroot"


def prefix_with(name, *wanted):
    prefix = CACHE / name
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (prefix / "complete").exists():
            if not shutil.which("micromamba"):
                skip_outside_ci("conda-forge's packages need micromamba, which is not installed")
            shutil.rmtree(prefix, ignore_errors=True)
            output("micromamba", "create", "--quiet", "--yes", "--prefix", prefix,
                   "--override-channels", "--channel", "conda-forge", *wanted, timeout=480)
            (prefix / "complete").touch()
    return prefix
