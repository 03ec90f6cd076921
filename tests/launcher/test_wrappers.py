"""The options and variables of Open MPI's and MPICH's compiler wrappers."""
import shlex
import shutil

import pytest
from harness import BUILD, output, run


def wrapper(line):
    """Runs a line like "A=1 pmscc -show", with no other variables than these and the path."""
    return run("env", "-i", f"PATH={BUILD}/bin:/usr/bin:/bin", *shlex.split(line))


@pytest.mark.parametrize("line, compiler", [
    ("OMPI_CC='ccache clang' pmscc", "ccache clang"),
    ("MPICH_CC=clang pmscc", "clang"),
    ("PMS_CC=a OMPI_CC=b MPICH_CC=c pmscc", "a"),
    ("PMS_CC=a pmscc -cc=d", "d"),
    ("OMPI_CC=a OMPI_CXX=b pmscxx", "b"),
    ("MPICH_CXX=a pmscxx", "a"),
    ("pmscxx -cxx=a", "a"),
    ("OMPI_FC=a pmsfort", "a"),
    ("MPICH_F77=a pmsfort", "a"),
    ("pmsfort -f90=a", "a"),
])
def test_the_compiler_is_the_one_that_is_named(line, compiler):
    assert wrapper(f"{line} --showme:command").stdout == compiler + "\n"


@pytest.mark.parametrize("name, own", [("pmscc", "-c1"), ("pmscxx", "-c2"), ("pmsfort", "-c3")])
def test_open_mpis_flags_reach_the_compiler(name, own):
    words = wrapper("OMPI_CC=echo OMPI_CXX=echo OMPI_FC=echo OMPI_CPPFLAGS=-Dp OMPI_CFLAGS=-c1 "
                    f"OMPI_CXXFLAGS=-c2 OMPI_FCFLAGS=-c3 OMPI_LDFLAGS=-Lq OMPI_LIBS=-lr {name} a.o"
                    ).stdout.split()
    assert [word for word in words if "/" not in word] == [
        "-Dp", own, "a.o", "-Lq", "-lmpi_pms", "-lr"]


@pytest.mark.parametrize("option, compiles, links", [
    ("--show", True, True), ("-link_info", True, True), ("-link-info", True, True),
    ("-compile_info", True, False), ("-show-compile-info", True, False),
    ("-show-link-info", False, True), ("-cc=echo -dumpversion", True, False),
    ("-cc=echo -nativelinking --openmpi:linkall a.o", True, True),
])
def test_each_way_of_asking_shows_its_part_of_the_command(option, compiles, links):
    shown = output(BUILD / "bin/pmscc", *option.split())
    assert ("-I" in shown, "-lmpi_pms" in shown, "linkall" in shown) == (compiles, links, False)


@pytest.mark.parametrize("line, cause", [
    ("pmscc -static-mpi a.c", "the library is shared"),
    ("pmscc -profile=trace a.c", "link with -ltrace"),
    ("MPICC_PROFILE=trace pmscc a.c", "link with -ltrace"),
    ("pmscc -config=icc a.c", "PMS_CC"),
    ("pmscc --showme:all", "there is no option --showme:all"),
    ("pmsfort -fc=missing a.f90", "there is no compiler missing"),
    ("OMPI_CC=pmscc pmscc a.c", "cannot be the compiler"),
])
def test_what_a_wrapper_cannot_do_is_refused(line, cause):
    result = wrapper(line)
    assert (result.returncode, cause in result.stderr) == (1, True), result.stderr


def test_an_installation_without_fortrans_modules_says_so(tmp_path):
    (tmp_path / "bin").mkdir()
    pmsfort = shutil.copy(BUILD / "bin/pmsfort", "bin")
    (tmp_path / "a.f90").write_text("USE MPI_F08\nend\n")
    assert "was built without Fortran's modules" in run(pmsfort, "-c", "a.f90").stderr
