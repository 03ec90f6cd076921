import re
from pathlib import Path

import pytest
from gfortran_modules import OURS, PMSFORT, arguments_in, check_refused, module_of
from harness import BUILD, LINKS, OPEN_MPI, PMSRUN, SOURCE, output, run

PROGRAMS = SOURCE / "tests/compat/fortran"
STRICT = ["-std=f2018", "-pedantic", "-Wall", "-Werror"]


def passes(program, ranks, compiler=PMSFORT, options=(), links=("shm",)):
    output(compiler, *options, PROGRAMS / "checks.f90", PROGRAMS / program)
    return all(output(PMSRUN, "-n", ranks, "--link", link, "./a.out") == ranks * "done\n"
               for link in links)


def test_a_program_gives_open_mpis_result_whichever_module_it_was_built_with():
    output("mpifort.openmpi", PROGRAMS / "modern.f90")
    expected = sorted(output(*OPEN_MPI, "-n", 3, "./a.out").splitlines())
    assert len(expected) == 3
    for compiler in ["mpifort.openmpi", "mpif90.mpich", PMSFORT]:
        # MPICH's interfaces let an optimiser conclude that the attached buffer cannot come back.
        output(compiler, "-O0", PROGRAMS / "modern.f90")
        assert sorted(output(PMSRUN, "-n", 3, "./a.out").splitlines()) == expected


def test_legal_uses_of_the_module_compile_cleanly_and_work():
    assert passes("module_f08.f90", 2, options=["-O2", *STRICT])


@pytest.mark.parametrize("compiler, links", [(PMSFORT, LINKS), ("mpif90.mpich", ["shm"])])
@pytest.mark.parametrize("program", ["sections.f90", "windows.f90", "mpi_4.f90"])
def test_a_section_counts_as_its_elements_in_a_row(program, compiler, links):
    assert passes(program, 3, compiler, links=links)


@pytest.mark.parametrize("compiler", [[PMSFORT], [PMSFORT, "-static-libgfortran"],
                                      ["mpif90.mpich"]])
def test_a_pointer_to_components_is_a_section(compiler):
    assert passes("pointers.f90", 2, compiler[0], compiler[1:])
    part = [PMSRUN, "-n", 2, "./a.out", "part"]
    if int(output("gfortran", "-dumpversion").split(".")[0]) < 13:
        assert output(*part) == 2 * "done\n"
    # Now any release may have compiled it.
    output("objcopy", "--remove-section=.comment", "a.out")
    assert output(*part[:-1]) == 2 * "done\n"
    assert "whether this buffer's elements are 8 or 24 bytes apart" in run(*part).stderr


def test_a_binary_for_mpich_is_stopped_if_it_receives_into_a_copy_that_is_freed():
    Path("lost.f90").write_text("""use mpi_f08; type pair; real x, y; end type
        type(pair), allocatable :: a(:); type(MPI_Request) r; allocate (a(2)); call MPI_Init()
        call MPI_Irecv(a%x, 2, MPI_REAL, 0, 0, MPI_COMM_SELF, r)
        call MPI_Send([1.5, 2.5], 2, MPI_REAL, 0, 0, MPI_COMM_SELF)
        call MPI_Wait(r, MPI_STATUS_IGNORE); call MPI_Finalize(); end""")
    output("mpif90.mpich", "lost.f90")
    assert "MPI_Irecv: the buffer was freed before" in run(PMSRUN, "-n", 1, "./a.out").stderr


def test_an_undefined_span_is_ignored_or_refused():
    output(BUILD / "bin/pmscc", PROGRAMS / "undefined_span.c")
    output("objcopy", "--remove-section=.comment", "a.out")
    for first, count, span in [(0, 64, 16), (0, 64, 48), (4, 4, 0), (4, 4, -16), (4, 4, 100),
                               (4, 60, 2**30), (4, 4, 2**46), (4, 1, 16)]:
        assert output("./a.out", first, count, span) == f"{first + count - 1}\n"
    assert "declare the array TARGET" in run("./a.out", 4, 4, 16).stderr


@pytest.mark.parametrize("declaration, datatype", [
    ("real(8) a(3)", "REAL"), ("integer(8) a(3)", "INTEGER"), ("complex(8) a(3)", "COMPLEX")])
def test_elements_that_are_longer_than_their_default_datatype_are_refused(declaration, datatype):
    Path("kinds.f90").write_text(f"""use mpi_f08; {declaration}; call MPI_Init()
        call MPI_Bcast(a, 6, MPI_{datatype}, 0, MPI_COMM_WORLD); print '(a)', 'as halves'
        call MPI_Bcast(a, 3, MPI_{datatype}, 0, MPI_COMM_WORLD); call MPI_Finalize(); end""")
    output(PMSFORT, "kinds.f90")
    result = run(PMSRUN, "-n", 1, "./a.out")
    assert result.returncode != 0 and result.stdout == "as halves\n"
    assert "MPI_Bcast: the buffer's elements have" in result.stderr


def test_every_procedure_and_constant_of_the_module_links():
    procedures = [name for name in arguments_in(OURS / "mpi_f08.mod") if "_function" not in name]
    symbols = output("nm", "-D", "--defined-only", BUILD / "lib/libmpi_pms.so").split()
    assert len(procedures) > 1100 and {f"{name}_" for name in procedures} <= set(symbols)
    names = re.findall(r"(?:parameter \(|common /\w+/ )(\w+)", (OURS / "mpif.h").read_text())
    Path("all.f90").write_text("\n".join([
        "use mpi_f08; implicit none", *(f"call take({name})" for name in names), "contains",
        "subroutine take(it); class(*) :: it(..); end subroutine", "end"]))
    output(PMSFORT, "all.f90")
    assert len(names) > 270


def test_arguments_have_the_keywords_and_types_of_mpichs_module():
    """So the same functions serve its binaries."""
    def standard(name):
        return re.sub(r"(_f08(ts)?)_large", r"_c\1", name)

    ours = arguments_in(OURS / "mpi_f08.mod")
    theirs = {standard(name): [(keyword.replace("indx", "index"), *rest) for keyword, *rest in each]
              for name, each in arguments_in(module_of("mpif90.mpich", "mpi_f08.mod")).items()}
    shared = ours.keys() & theirs.keys()
    assert len(shared) > 500
    # There MPICH departs from the standard: by an IERROR, its kind, `dest` for `source`, and
    # `error` for `err`.
    assert {name.removeprefix("p") for name in shared if ours[name] != theirs[name]} <= {
        "mpi_pcontrol_f08", "mpi_f_sync_reg_f08ts", "mpi_conversion_fn_null_c",
        "mpi_precv_init_f08ts", "mpi_status_get_error_f08", "mpi_status_set_error_f08"}


def test_the_module_refuses_wrong_arguments():
    check_refused("use mpi_f08; type(MPI_Request) r; type(MPI_Op) op; integer a(9), s(6)", {
        "MPI_Barrier(0)": "no specific",
        "MPI_Barrier(MPI_SUM)": "no specific",
        "MPI_Wait(r, s)": "no specific",
        "MPI_Type_free(MPI_REAL)": "no specific",
        "MPI_Op_create(MPI_COMM_DUP_FN, .true., op)": "no specific",
        "MPI_Isend(a([1, 3]), 2, MPI_INTEGER, 0, 0, MPI_COMM_SELF, r)": "no specific"})
