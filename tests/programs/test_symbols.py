"""The libraries export what their lists say, and none of their own workings."""
import re

import pytest
from harness import BUILD, SOURCE, output

LIBRARIES = {"libmpi_pms": "libmpi_pms/abi/openmpi/symbols.txt",
             "libpms": "kernel/libpms/symbols.txt"}
# Fortran's other spellings, and its modules. test_faces.py holds those against Open MPI's own, and
# test_fortran_f08.py against ours.
DERIVED = re.compile(r"p?mpix?_\w*([^_]|__|_f08(ts)?_|_fts_)$|"
                     r"P?MPIX?_(\w+_f(08)?|(?!F(08)?_STATUS)[A-Z_0-9]+)$|"
                     r"p?ompix?_\w+_f(08)?$|ompi_f08_|__mpi_")


def exported(library):
    """Executables keep copies of objects, so their sizes count too."""
    rows = output("nm", "-DP", "--defined-only", "--radix=d", BUILD / f"lib/{library}.so")
    return {name if kind in "TW" else f"{name} {int(rest[-1])}"
            for name, kind, *rest in map(str.split, rows.splitlines()) if not DERIVED.match(name)}


@pytest.mark.parametrize("library, listing", LIBRARIES.items())
def test_the_symbols_are_those_of_the_list(library, listing):
    assert exported(library) == set((SOURCE / listing).read_text().splitlines())
    assert f"[{library}.so.1]" in output("readelf", "-d", BUILD / f"lib/{library}.so")


@pytest.mark.parametrize("library", ["libmpi_pms", "libmpi_pms_mpich", "libmpi_pms_abi"])
def test_the_hot_calls_lie_together_with_no_other_call_among_them(library):
    if "CMAKE_BUILD_TYPE:STRING=Release" not in (BUILD / "CMakeCache.txt").read_text():
        pytest.skip("the compiler orders functions only when it optimises")
    hot = {"Allreduce", "Barrier", "Irecv", "Isend", "Put", "Recv", "Send", "Sendrecv", "Wait",
           "Waitall", "Win_fence"}
    by_address = output("nm", "-Dn", "--defined-only", BUILD / f"lib/{library}.so")
    calls = re.findall(r" T PMPI_([A-Z][a-z_]+?)(?:_c)?$", by_address, re.M)
    places = [place for place, call in enumerate(calls) if call in hot]
    assert set(calls[places[0]:places[-1] + 1]) == hot
