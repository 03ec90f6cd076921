"""Tools and programs that look at their MPI find what they would find in their own."""
from pathlib import Path

import pytest
from harness import OPEN_MPI, PMSRUN, SYSTEM, output, run

LAUNCHERS = {"openmpi": OPEN_MPI, "mpich": ["mpiexec.mpich", "-hosts", "localhost"]}
CALLS = {"Init": 2, "Barrier": 1, "Bcast": 5, "Ibarrier": 2, "Wait": 2, "Finalize": 0}


def wrapper(name, count):
    """It passes each argument on in a whole register."""
    declared = ", ".join(f"long a{i}" for i in range(count))
    return f"""int {name}({declared}) {{ puts("{name}");
        return ((int (*)())dlsym(RTLD_NEXT, "P{name.removeprefix("P")}"))(
            {declared.replace("long ", "")}); }}"""


@pytest.mark.parametrize("mpi", LAUNCHERS)
@pytest.mark.parametrize("module, request_type", [("mpi", "integer"),
                                                  ("mpi_f08", "type(MPI_Request)")])
def test_a_tool_in_c_sees_the_calls_of_fortran_by_the_same_names(mpi, module, request_type):
    Path("app.f90").write_text(f"""use {module}; {request_type} r
        call MPI_Init(i); call MPI_Barrier(MPI_COMM_WORLD, i)
        call MPI_Bcast(n, 1, MPI_INTEGER, 0, MPI_COMM_WORLD, i)
        call MPI_Ibarrier(MPI_COMM_WORLD, r, i); call MPI_Wait(r, MPI_STATUS_IGNORE, i)
        call MPI_Finalize(i); end""")
    output(f"mpif90.{mpi}", "app.f90")
    output("gcc", "-std=gnu17", "-shared", "-fPIC", "-o", "tool.so", "-xc", "-", input="\n".join([
        "#define _GNU_SOURCE", "#include <dlfcn.h>", "#include <stdio.h>",
        *(wrapper(f"{p}MPI_{name}", count) for name, count in CALLS.items() for p in ["", "P"])]))
    command = ["-n", 1, "sh", "-c", "LD_PRELOAD=./tool.so:$LD_PRELOAD exec ./a.out"]
    expected = output(*LAUNCHERS[mpi], *command).split()
    assert len(expected) == len(CALLS)
    assert output(PMSRUN, *command).split() == expected


@pytest.mark.parametrize("library", ["libmpi.so.40", "libmpich.so.12"])
def test_the_symbols_that_tell_one_mpi_from_another_are_those_of_the_library_asked_for(library):
    script = ["/usr/bin/python3", "-c", f"""import ctypes; mpi = ctypes.CDLL("{library}")
print([hasattr(mpi, name) for name in '''ompi_mpi_init ompi_mpi_finalize ompi_mpi_comm_self
MPIR_Dup_fn MPI_SGI_init'''.split()])"""]
    assert output(PMSRUN, "-n", 1, *script) == output(*script)


@pytest.mark.parametrize("link", ["-z,lazy", "-z,now", "--disable-new-dtags"])
def test_a_program_for_openshmem_is_told_that_it_is_left_out(link):
    """Not every Open MPI is built with that library, so the program gets a mock."""
    output("gcc", "-shared", "-xc", "-", "-o", "liboshmem.so.40", "-Wl,-soname,liboshmem.so.40",
           input="void shmem_init(void) {}")
    output("gcc", "-xc", "-", "-L.", "-l:liboshmem.so.40", f"-Wl,{link},-rpath,$ORIGIN",
           input="void shmem_init(void); int main() { shmem_init(); }")
    result = run(PMSRUN, "-n", 2, "./a.out")
    assert result.returncode != 0 and "needs OpenSHMEM, which PMS-MPI leaves out" in result.stderr


def test_so_is_one_that_opens_the_java_binding():
    result = run(PMSRUN, "-n", 1, "/usr/bin/python3", "-c",
                 "import ctypes; ctypes.CDLL('libmpi_java.so.40')")
    assert result.returncode != 0 and "needs the Java binding of Open MPI" in result.stderr


def test_so_is_one_that_uses_the_classes_of_cxx():
    if not (SYSTEM / "libmpi_cxx.so.40").exists():
        pytest.skip("Open MPI 5 has no classes")
    Path("app.cpp").write_text("""#include <mpi.h>
        int main() { MPI::Init(); MPI::COMM_WORLD.Barrier(); MPI::Finalize(); }""")
    output("mpicxx.openmpi", "app.cpp")
    result = run(PMSRUN, "-n", 1, "./a.out")
    assert result.returncode != 0 and "needs the MPI:: classes of C++" in result.stderr
