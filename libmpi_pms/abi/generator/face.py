"""The binary interface to write for: the folder of abi/ that PMS_FACE names.

Its face.toml has these keys. A text may be a list of words.

headers                   Where its constants are defined.
extensions.working        The MPIX_ calls that its own sources define.
extensions.refused        Those that exist and refuse; with _on_comm, on their first argument.
extensions.refused_symbols  Other functions that do so, by their whole names.
extensions.synonyms       Which calls also have an MPIX_ name, as a pattern and its replacement.
fortran.spellings         The symbols of a routine besides gfortran's. {p} is for the profiling
                          name and {x} for an extension, in either case.
fortran.f08_spellings     Those of a specific procedure of mpi_f08. {c} and {large} mark a
                          large-count form, and {ts} one that takes array descriptors.
fortran.marks_temporaries Whether only the compiler's own copies of arrays have lower bounds of 0.
fortran.f08_is_separate   Whether the procedures of mpi_f08 without a buffer call C by the
                          profiling names, while the routines of mpif.h do not.
fortran.checks_kinds      Whether a buffer's descriptor is held against its datatype, and our
                          header and modules mark the datatypes that an option has widened.
fortran.runs_under_peer   Whether what is compiled with them may use only MPICH's own symbols.
fortran.blocks            The sentinels in each common block; or else common_block_prefix.
fortran.f08_sentinels     Their symbols in mpi_f08, where those are not the blocks.
fortran.synonyms          Functions, each with single symbols that stand for it.
fortran.sizeof_name       The routines of MPI_Sizeof, or else fortran.sizeof.
fortran.modules           What a compiled module exports; see fortran_modules.py.
numbers                   Fortran's handles, where they are not C's.
"""
import os
import platform
import re
import tomllib
from pathlib import Path

ABI = Path(__file__).resolve().parents[1]
FOLDER = ABI / os.environ["PMS_FACE"]
PROCESSOR = os.environ.get("PMS_PROCESSOR") or platform.machine()
SETTINGS = tomllib.loads((FOLDER / "face.toml").read_text())
FORTRAN = SETTINGS.get("fortran", {})
EXTENSIONS = SETTINGS.get("extensions", {})
HEADER = "".join((FOLDER / name).read_text() for name in SETTINGS["headers"])
WRITTEN_BY_HAND = {name for path in [*ABI.glob("fortran/*.cpp"), *FOLDER.glob("*.cpp")]
                   for name in re.findall(r"^PMS_FORTRAN\w*\(\w+,\s+(\w+)", path.read_text(), re.M)}
EXPORTED = 'extern "C" [[gnu::visibility("default")]]'


def extensions(*keys: str) -> list[str]:
    return [name for key in keys for name in EXTENSIONS.get(key, "").split()]


MPIX_CALLS = extensions("working", "refused", "refused_on_comm")
