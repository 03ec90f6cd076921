import os
import re
from pathlib import Path

import pytest
from gfortran_modules import OURS, PMSFORT, check_refused, keywords_in, module_of
from harness import BUILD, LINKS, OPEN_MPI, PMSRUN, SOURCE, output, run

HEAT = SOURCE / "examples/heat.f90"
PROGRAMS = SOURCE / "tests/compat/fortran"
BINDINGS = ["-fallow-argument-mismatch", "-w", SOURCE / "tests/compat/bindings.f"]
FIXED_KINDS = {**os.environ, "PMS_FIXED_KINDS": "1"}
each_interface = pytest.mark.parametrize("interface",
                                         ["include 'mpif.h'", "use mpi", "use mpi_f08"])


def result_of(*command):
    Path("heat.dat").unlink(missing_ok=True)
    return output(*command), Path("heat.dat").read_bytes()


def test_the_lattice_example_gives_open_mpis_result_compiled_relinked_or_as_it_is():
    output(PMSFORT, HEAT, "-o", "compiled")
    output("mpifort.openmpi", "-c", HEAT)
    output(PMSFORT, "heat.o", "-o", "relinked")
    output("mpifort.openmpi", "heat.o", "-o", "theirs")
    expected = result_of(*OPEN_MPI, "-n", 6, "./theirs")
    assert len(expected[0].splitlines()) == 4 and len(expected[1]) == 4 * 48 * 48
    for program, link in zip(["compiled", "relinked", "theirs"], LINKS):
        assert result_of(PMSRUN, "-n", 32, "--link", link, f"./{program}") == expected


@pytest.mark.parametrize("compiler", [PMSFORT, "mpifort.openmpi"])
def test_texts_indices_and_callbacks_behave_as_under_open_mpi(compiler):
    output("mpifort.openmpi", *BINDINGS, "-o", "theirs")
    output(compiler, *BINDINGS)
    expected = sorted(output(*OPEN_MPI, "-n", 3, "./theirs").splitlines())
    assert len(expected) == 3 * 8
    assert sorted(output(PMSRUN, "-n", 3, "./a.out").splitlines()) == expected


def test_binaries_for_mpich_give_its_results():
    mpich = ["mpiexec.mpich", "-hosts", "localhost"]
    output("mpif90.mpich", HEAT)
    assert result_of(PMSRUN, "-n", 4, "./a.out") == result_of(*mpich, "-n", 2, "./a.out")
    output("mpif90.mpich", *BINDINGS)
    assert (sorted(output(PMSRUN, "-n", 3, "./a.out").splitlines())
            == sorted(output(*mpich, "-n", 3, "./a.out").splitlines()))


@pytest.mark.parametrize("compiler", [["mpifort.openmpi"], ["mpif90.mpich"], [PMSFORT, "-s"]])
@pytest.mark.parametrize("spelling", ["-fsecond-underscore", "-fno-underscoring"])
def test_routines_and_sentinels_have_the_other_compilers_spellings(compiler, spelling):
    Path("size.f90").write_text("""include 'mpif.h'
        call MPI_Init(i); call MPI_Comm_size(MPI_COMM_WORLD, n, i)
        call MPI_Allreduce(MPI_IN_PLACE, n, 1, MPI_INTEGER, MPI_SUM, MPI_COMM_WORLD, i)
        print '(i1)', n; call MPI_Finalize(i); end""")
    # Debian 13's MPICH has only one spelling, and there the linker takes the others from ours.
    spare = ["-Wl,--as-needed", "-lmpichfort", f"-L{BUILD}/lib", f"-Wl,-rpath,{BUILD}/lib",
             "-lmpi_pms_mpich"]
    output(*compiler, spelling, "size.f90", *(spare if "mpif90.mpich" in compiler else []))
    assert output(PMSRUN, "-n", 2, "./a.out") == "4\n4\n"


@each_interface
def test_the_version_is_that_which_a_program_was_compiled_for(interface):
    Path("version.f90").write_text(f"""{interface}
        call MPI_Get_version(i, j, k); print '(4i2)', i, j, MPI_VERSION, MPI_SUBVERSION; end""")
    for compiler, version in [(PMSFORT, " 4 1"), ("mpifort.openmpi", " 3 1")]:
        output(compiler, "version.f90")
        assert output(PMSRUN, "-n", 1, "./a.out") == 2 * version + "\n"


def parameters_in(files):
    text = "".join(path.read_text() for path in files)
    found = re.findall(r"^ +parameter *\((MPI_\w+) *= *(-?\d+)(-1)?[)+]", text, re.M)
    return {name: int(value) + int(less or 0) for name, value, less in found}


def test_every_constant_but_the_version_is_open_mpis():
    folder = Path(output("pkg-config", "--variable=includedir", "ompi-c").strip())
    theirs = parameters_in(folder.glob("mpif*.h"))
    ours = parameters_in([OURS / "mpif.h"])
    common = ours.keys() & theirs.keys() - {"MPI_VERSION"}
    assert len(common) > 250
    assert {name: ours[name] for name in common} == {name: theirs[name] for name in common}


def test_legal_uses_of_the_module_compile_cleanly_and_work():
    output(PMSFORT, "-O2", "-std=f2008", "-pedantic", "-Wall", "-Werror", PROGRAMS / "module.f90")
    assert output(PMSRUN, "-n", 2, "./a.out") == 2 * "done\n"


def test_only_may_name_every_routine_and_all_that_is_in_the_header():
    symbols = output("nm", "-D", "--defined-only", BUILD / "lib/libmpi_pms.so")
    routines = set(re.findall(r" T (p?mpi_\w+[^_])_$", symbols, re.M))
    header = (OURS / "mpif.h").read_text()
    routines = {name for name in routines if not re.search("f08|mpi_abi_|_fn_null_c", name)}
    names = {name for name in routines if not re.match(r"pmpi_\w+_fn(_null)?$|p?mpi_sizeof", name)}
    names |= set(re.findall(r"\bP?MPI_\w+", header)) | {"PMPI_Sizeof"}
    assert len(names) > 1100
    lines = ", &\n".join(map(", ".join, zip(*[iter([*names, "MPI_SUM", "MPI_SUM"])] * 3)))
    output(PMSFORT, "-fsyntax-only", "-ffree-form", "-xf95", "-",
           input=f"use mpi, only: &\n{lines}\nend\n")


# A keyword of the standard that neither peer may have.
STANDARD_ONLY = {
    "mpi_buffer_detach": "buffer_addr", "mpi_cart_create": "comm_old", "mpi_cart_sub": "newcomm",
    "mpi_dup_fn": "ierr", "mpi_null_copy_fn": "ierr", "mpi_errhandler_create": "function",
    "mpi_reduce_local": "inoutbuf", "mpi_rsend": "buf", "mpi_type_set_attr": "attribute_val",
    "mpi_precv_init": "source", "mpi_status_get_error": "err", "mpi_status_set_error": "err",
    "mpi_request_get_status_any": "index"}


def test_keywords_are_those_of_open_mpi_or_mpich_unless_both_depart_from_the_standard():
    peers = [keywords_in(module_of(compiler, "mpi.mod"))
             for compiler in ["mpifort.openmpi", "mpifort.mpich"]]
    ours = keywords_in(OURS / "mpi.mod")
    shared = [routine for routine in ours if any(routine in peer for peer in peers)]
    assert len(shared) > 500
    assert {routine: ours[routine] for routine in shared
            if STANDARD_ONLY.get(routine) not in ours[routine]
            and all(peer.get(routine) != ours[routine] for peer in peers)} == {}


def test_the_module_refuses_wrong_arguments():
    check_refused("use mpi; integer e", {
        "MPI_Send(x, 1_8, MPI_REAL, 0, 0, 0, e)": "count",
        "MPI_Recv(x, 1, MPI_REAL, 0, 0, 0, e, e)": "status",
        "MPI_Comm_rank(0, x, e)": "rank",
        "MPI_Comm_size(0, 1, e)": "INTENT",
        "MPI_Barrier(0)": "ierror",
        "MPI_Initialized(e, e)": "flag",
        "MPI_Type_create_resized(0, 0, 8_8, e, e)": "lb",
        "MPI_File_seek(0, 0, 0, e)": "offset",
        "MPI_Comm_set_attr(0, 0, 0, e)": "attribute_val",
        "MPI_Attr_put(0, 0, 0_8, e)": "attribute_val",
        "MPI_Op_create(x, .true., e, e)": "user_fn",
        "MPI_Alloc_mem(8_8, 0, e, e)": "no specific",
        "PMPI_Comm_set_name(0, 5, e)": "comm_name"})


@pytest.mark.parametrize("standard", ["f95", "f2003", "f2008", "f2018"])
def test_the_header_is_standard_in_both_forms_at_any_line_length(standard):
    for form in ["-ffixed-line-length-72", "-ffixed-line-length-none", "-ffree-form"]:
        result = run(PMSFORT, "-fsyntax-only", f"-std={standard}", "-pedantic", "-Wall", form,
                     PROGRAMS / "header.f")
        assert result.returncode == 0, result.stderr
        warnings = re.findall(r"^Warning: (.*)", result.stderr, re.M)
        assert [text for text in warnings if "2018 obsolescent feature: COMMON" not in text] == []


@pytest.mark.parametrize("compiler", [
    [PMSFORT, "-fdefault-real-8"], [PMSFORT, "-freal-4-real-8"], ["mpifort.openmpi"]])
def test_the_headers_functions_and_sizeof_work_whatever_the_default_real(compiler):
    output(*compiler, PROGRAMS / "header.f")
    assert output(PMSRUN, "-n", 1, "./a.out") == "8 T\n"


def write_sum(interface, declaration, datatype):
    Path("sum.f90").write_text(f"""{interface}
        {declaration} :: a(3) = [1, 2, 3]; integer(4) e; call MPI_Init(e)
        call MPI_Allreduce(MPI_IN_PLACE, a, 3_4, {datatype}, MPI_SUM, MPI_COMM_WORLD, e)
        print '(3i2)', int(a); call MPI_Finalize(e); end""")


@each_interface
@pytest.mark.parametrize("options, widened, refused, kept, right", [
    ("-fdefault-real-8", "double precision", "MPI_DOUBLE_PRECISION", "real", "MPI_REAL8"),
    ("-fdefault-real-8 -fdefault-double-8", "real", "MPI_REAL", "real", "MPI_DOUBLE_PRECISION"),
    ("-freal-4-real-8", "complex(4)", "MPI_COMPLEX8", "real(4)", "MPI_REAL8")])
def test_a_datatype_is_refused_if_an_option_has_widened_its_type(interface, options, widened,
                                                                 refused, kept, right):
    write_sum(interface, widened, refused)
    output(PMSFORT, *options.split(), "sum.f90")
    result = run(PMSRUN, "-n", 2, "./a.out")
    assert result.returncode != 0 and f"{refused}: an option such as" in result.stderr
    write_sum(interface, kept, right)
    output(PMSFORT, *options.split(), "sum.f90")
    assert output(PMSRUN, "-n", 2, "./a.out") == 2 * " 2 4 6\n"


@each_interface
def test_long_default_integers_are_refused_unless_the_program_expects_the_usual_sizes(interface):
    write_sum(interface, "real(4)", "MPI_REAL")
    options = ["-fdefault-integer-8", "-fdefault-real-8", "sum.f90"]
    assert "-fdefault-integer-8 is not supported" in run(PMSFORT, *options).stderr
    output(PMSFORT, *options, env=FIXED_KINDS)
    assert output(PMSRUN, "-n", 2, "./a.out") == 2 * " 2 4 6\n"


def test_the_header_refuses_long_default_integers_without_the_wrapper():
    result = run("gfortran", f"-I{OURS}", "-fdefault-integer-8", PROGRAMS / "header.f")
    assert result.returncode != 0 and "default_integers_need_4_bytes" in result.stderr


def test_attributes_pass_between_c_and_both_forms_of_fortran():
    output(PMSFORT, PROGRAMS / "attributes.f90", PROGRAMS / "attributes.c")
    assert output(PMSRUN, "-n", 2, "./a.out") == 2 * "done\n"


@pytest.mark.parametrize("options", [["-O2"], ["-mpich"], ["-fsecond-underscore"]])
def test_the_modules_nonblocking_calls_take_sections_with_gaps(options):
    output(PMSFORT, *options, PROGRAMS / "module_sections.f90")
    assert output(PMSRUN, "-n", 2, "./a.out") == 2 * "done\n"


def test_a_tool_sees_those_calls_and_may_pass_on_a_buffer_of_no_type():
    Path("tool.f90").write_text("""subroutine MPI_Isend(buf, n, type, to, tag, comm, request, e)
        use mpi, only: PMPI_Isend; type(*) buf(*); integer n, type, to, tag, comm, request, e
        print '(a)', 'seen'; call PMPI_Isend(buf, n, type, to, tag, comm, request, e); end""")
    Path("post.f90").write_text("""subroutine post(buf, request)
        use mpi; type(*) buf(*); integer request, e
        call MPI_Irecv(buf, 1, MPI_INTEGER, 0, 0, MPI_COMM_SELF, request, e); end""")
    Path("main.f90").write_text("""use mpi; integer :: a(2) = [7, 0], r(2), e; call MPI_Init(e)
        call MPI_Isend(a, 1, MPI_INTEGER, 0, 0, MPI_COMM_SELF, r(1), e); call post(a(2), r(2))
        call MPI_Waitall(2, r, MPI_STATUSES_IGNORE, e); print '(2i1)', a; call MPI_Finalize(e)
        end""")
    output(PMSFORT, "-c", "main.f90", "tool.f90")
    output(PMSFORT, "main.o", "tool.o", "post.f90")
    assert output(PMSRUN, "-n", 1, "./a.out") == "seen\n77\n"


@pytest.mark.parametrize("compiler", [[PMSFORT, "-O2", "-DHEADER", "-fallow-argument-mismatch"],
                                      ["mpifort.openmpi", "-O2"], ["mpif90.mpich", "-O0"]])
def test_a_copy_that_the_compiler_frees_too_soon_is_still_sent_or_else_named(compiler):
    output(*compiler, PROGRAMS / "freed.F90")
    launch = [PMSRUN, "-n", 2, "--link", "emu", "./a.out"]
    for case in ["send", "put", "attach", "harmless"]:
        assert output(*launch, case) == 2 * "done\n"
    for case, call in [("receive", "MPI_Irecv"), ("persistent", "MPI_Send_init"),
                       ("window", "MPI_Win_create"), ("address", "MPI_Get_address"),
                       ("difference", "MPI_Get_address")]:
        result = run(*launch, case)
        assert result.returncode != 0 and f"{call}: the buffer was freed before" in result.stderr
    # On a loaded machine the data may arrive before the call returns.
    result = run(*launch, "get")
    assert result.stdout == 2 * "done\n" or "MPI_Get: the buffer was freed before" in result.stderr


def write_with_header(*calls):
    Path("copy.f90").write_text("""include 'mpif.h'
        type pair; integer x, y; end type
        type(pair) :: few(2) = pair(0, 0); type(pair), allocatable :: many(:)
        integer :: a(2, 2) = 0, b(2) = 7, w = MPI_COMM_SELF, t = MPI_INTEGER, r, e
        call MPI_Init(e); many = [(pair(0, 0), i = 0, 1 + command_argument_count())]
        """ + "".join(f"call {call}\n" for call in calls) + """
        call MPI_Wait(r, MPI_STATUS_IGNORE, e); call MPI_Finalize(e); end""")


@pytest.mark.parametrize("buffer, options", [
    ("a(1, :)", ["-O2", "-Werror", "empty.c"]), ("many%x", ["-Ofast"]),
    ("many%x", ["-fstack-arrays", "empty.c"])])
def test_no_option_or_c_file_puts_a_copy_where_it_would_not_be_noticed(buffer, options):
    Path("empty.c").write_text("int nothing;")
    write_with_header(f"MPI_Irecv({buffer}, 2, t, 0, 0, w, r, e)", "MPI_Send(b, 2, t, 0, 0, w, e)")
    output(PMSFORT, *options, "copy.f90")
    result = run(PMSRUN, "-n", 1, "./a.out")
    assert result.returncode != 0 and "MPI_Irecv: the buffer was freed before" in result.stderr


@pytest.mark.parametrize("call, is_refused", [
    ("MPI_Irecv(few%x, 2, t, 0, 0, w, r, e)", True),
    ("MPI_Isend(b + 1, 2, t, 0, 0, w, r, e)", True),
    ("MPI_Iallreduce(b, few%y, 2, t, MPI_SUM, w, r, e)", True),
    ("MPI_Allreduce(b, few%y, 2, t, MPI_SUM, w, e); call MPI_Ibcast(b, 2, t, 0, w, r, e)", False),
    ("MPI_Iallgatherv(b, 2, t, a, b - 5, b - 7, t, w, r, e)", False)])
def test_a_buffer_that_could_only_be_a_copy_on_the_stack_does_not_compile(call, is_refused):
    write_with_header(call)
    result = run(PMSFORT, "-c", "copy.f90")
    assert (result.returncode != 0) == is_refused, result.stderr
    assert (f"{call.split('(')[0].upper()} would get a temporary" in result.stderr) == is_refused
