"""Holds each face against the real libraries and headers that it stands in for."""
import re

import pytest
from conda import environment
from harness import BUILD, SOURCE, SYSTEM, output

pytestmark = pytest.mark.timeout(550)
OPEN_MPI = ["libmpi.so.40", "libmpi_mpifh.so.40", "libmpi_usempi_ignore_tkr.so.40",
            "libmpi_usempif08.so.40"]
# By peer: its conda environment, if it is not Debian's, and its libraries.
PEERS = {"Debian's Open MPI": (None, OPEN_MPI), "Open MPI 5": ("openmpi", OPEN_MPI),
         "Debian's MPICH": (None, ["libmpich.so.12", "libmpichfort.so.12"]),
         "MPICH 5": ("mpich", ["libmpi.so.12", "libmpifort.so.12"]),
         "the standard": ("mpich", ["libmpi_abi.so.1"])}
# What a program can import. Libraries also export their own workings.
PUBLIC = re.compile(r"p?mpix?_|P?MPIX?_|OMPI_(?!TEST)|__mpi_|ompi_f08_|p?ompix?_\w+_f(08)?$")
NOT_PUBLIC = re.compile(r"(?i)mpi_\w+_f90_*$|ompi_\w+_fn\w*_f$|ompi_test_|"
                        r"mpi_conversion_fn_null_f$|mpi_f_(argv|errcodes)|__mpi_c_interface")
# MPICH's streams are not supported, and its extensions are not in the standard interface.
LEFT_OUT = {"libmpich": r"MOD_mpix_stream|MOD_stream|Mpix_stream",
            "libmpi_abi": r"P?MPIX_"}


def folder_of(peer):
    conda = PEERS[peer][0]
    return environment(conda) / "lib" if conda else SYSTEM


def exports(library):
    rows = map(str.split, output("nm", "-DP", "--defined-only", "--radix=d", library).splitlines())
    return {name: int(rest[-1]) if kind in "BDR" else "function" for name, kind, *rest in rows}


@pytest.mark.parametrize("peer", PEERS)
def test_every_symbol_that_a_program_can_import_is_there_with_its_size(peer):
    names = PEERS[peer][1]
    theirs = {name: size for library in names
              for name, size in exports(folder_of(peer) / library).items()}
    ours = exports(BUILD / "lib/pms-mpi" / names[0])
    assert all((BUILD / "lib/pms-mpi" / name).exists() for name in names)
    left_out = LEFT_OUT.get("libmpich" if "MPICH" in peer else names[0].split(".")[0], "^$")
    wanted = {name for name in theirs if PUBLIC.match(name) and not NOT_PUBLIC.match(name)
              and not re.search(left_out, name)}
    if "Open MPI" in peer:
        includes = [folder_of(peer).parent / "include", SYSTEM / "openmpi/include"]
        headers = includes[PEERS[peer][0] is None]
        text = "".join(path.read_text() for path in [headers / "mpi.h", *headers.rglob("*_c.h")])
        wanted |= set(re.findall(r"\bompi_\w+", text)) & theirs.keys()
    assert len(wanted) > 1000
    assert sorted(wanted - ours.keys()) == []
    # Common blocks are merged, and the largest counts.
    assert {name: ours[name] for name in wanted if ours[name] != theirs[name]
            and not name.startswith("mpi_fortran_")} == {}


@pytest.mark.parametrize("peer", [peer for peer in PEERS if peer != "the standard"])
def test_the_constants_and_types_of_compiled_modules_have_the_same_values(peer):
    name = PEERS[peer][1][-1]
    libraries = [folder_of(peer) / name, BUILD / "lib/pms-mpi" / name]
    theirs, ours = map(exports, libraries)
    names = [name for name in theirs.keys() & ours.keys() if theirs[name] != "function"
             and re.search("MOD_mpi_|vtab|ompi_f08", name) and "link_constants" not in name]
    if peer == "Debian's MPICH":  # Its MPI_INTEGER16 is the null datatype.
        names = [name for name in names if not name.endswith("integer16")]
    script = ("import ctypes, sys; library = ctypes.CDLL(sys.argv[1])\n"
              "for name in sys.argv[2:]: print(name, ctypes.c_int.in_dll(library, name).value)")
    theirs, ours = (output("python3", "-c", script, library, *names).splitlines()
                    for library in libraries)
    assert len(names) > 100 and ours == theirs


def values(names, *flags):
    lines = [f'printf("{name} %ld\\n", (long)({name}));' for name in names]
    output("gcc", "-w", "-xc", "-", *flags, input="#include <mpi.h>\n#include <stddef.h>\n"
           "#include <stdio.h>\nint main() {" + "\n".join(lines) + "}")
    return output("./a.out").splitlines()


@pytest.mark.parametrize("header, flags", [
    ("libmpi_pms/abi/mpich/mpi.h", []), ("include/mpi_abi.h", ["-DMPI_ABI"])])
def test_every_constant_and_size_is_mpichs(header, flags):
    text = (SOURCE / header).read_text()
    names = [name for name, value in re.findall(r"#define (MPIX?_\w+) (.*)", text)
             if value != "MPIR_Dup_fn" and (flags or not name.endswith("VERSION")
                                            or "_ERR_" in name)]
    names += [f"sizeof(MPI_{name})" for name in "Aint Count Offset Comm File Status".split()]
    names += [f"offsetof(MPI_Status, MPI_{name})" for name in ["SOURCE", "TAG", "ERROR"]]
    ours = values(names, *flags, f"-I{(SOURCE / header).parent}", f"-I{SOURCE}/include")
    assert len(ours) > 330
    assert ours == values(names, *flags, f"-I{environment('mpich')}/include")


def test_every_prototype_of_the_standard_interface_is_mpichs():
    """Declaring a function again with other types is an error."""
    declared = output("gcc", "-E", "-P", "-DMPI_ABI", f"-I{SOURCE}/include", "-",
                      input="#include <mpi.h>")
    calls = re.findall(r"__attribute__\(\(visibility\(\"default\"\)\)\) ([^;]*;)", declared)
    assert len(calls) > 600
    output("gcc", "-fsyntax-only", "-w", "-xc", "-DMPI_ABI", f"-I{environment('mpich')}/include",
           "-", input="#include <mpi.h>\n" + "\n".join(calls))
