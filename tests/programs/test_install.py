import os
import shlex
import shutil
import tempfile
from pathlib import Path

import pytest
from harness import BUILD, SOURCE, SYSTEM, output

ISING_SOURCE = SOURCE / "examples/ising.c"


@pytest.fixture(scope="module")
def prefix():
    """An installation that has been moved, to a path with a space in it."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        output("cmake", "--install", BUILD, "--prefix", f"{folder}/first")
        yield Path(shutil.move(f"{folder}/first", f"{folder}/moved here"))


def assert_runs_as_one_job(prefix, program):
    assert output(prefix / "bin/pmsrun", "-n", 8, program, 8, 1).count("sweep") == 1


def test_pmscc_builds_a_program_that_runs_with_and_without_pmsrun(prefix):
    output(prefix / "bin/pmscc", "-Werror", "-c", ISING_SOURCE)
    output(prefix / "bin/pmscc", "ising.o", "-lm")
    assert output("./a.out", 8, 1) == output(prefix / "bin/pmsrun", "-n", 8, "./a.out", 8, 1)
    assert str(prefix) in output("ldd", "./a.out")


@pytest.fixture(scope="module")
def object_for_open_mpi(tmp_path_factory):
    file = tmp_path_factory.mktemp("object") / "scenario.o"
    output("mpicxx.openmpi", "-std=c++20", "-w", "-c", SOURCE / "tests/support/scenario.cpp",
           "-o", file)
    return file


def test_an_object_compiled_for_open_mpi_relinks(prefix, object_for_open_mpi):
    output(prefix / "bin/pmscxx", object_for_open_mpi)
    assert "libmpi.so" not in output("ldd", "./a.out")
    assert "2 of 3" in output(prefix / "bin/pmsrun", "-n", 3, "./a.out", "hello")


def test_a_cxx_program_linked_to_open_mpi_runs_as_it_is(prefix, object_for_open_mpi):
    output("mpicxx.openmpi", "-Wl,-z,now", object_for_open_mpi)
    assert "2 of 3" in output(prefix / "bin/pmsrun", "-n", 3, "./a.out", "hello")


@pytest.mark.parametrize("option", ["-show", "--showme"])
def test_the_command_that_a_wrapper_shows_works(prefix, option):
    source = shutil.copy(ISING_SOURCE, "it's \\ \"$a\" `b` &.c")
    command = output(prefix / "bin/pmscc", option, source, "-lm")
    assert not Path("a.out").exists()
    output("sh", "-c", command)
    assert_runs_as_one_job(prefix, "./a.out")


def build_with_cmake(lines, option):
    """Builds the programs `ising` and `heat`, in C and Fortran."""
    Path("CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.16)
    project(user C CXX Fortran)
    add_executable(ising "{ISING_SOURCE}")
    add_executable(heat "{SOURCE}/examples/heat.f90")
    {lines}""")
    log = output("cmake", "-G", "Ninja", ".", option)
    output("ninja")
    for program in ["./ising", "./heat"]:
        assert "libmpi_pms" in output("ldd", program)
    return log


def test_cmakes_find_mpi(prefix):
    log = build_with_cmake("""find_package(MPI 3.1 REQUIRED)
    message(STATUS "launcher ${MPIEXEC_EXECUTABLE}")
    target_link_libraries(ising MPI::MPI_C m)
    target_link_libraries(heat MPI::MPI_Fortran)""", f"-DMPI_HOME={prefix}/lib/pms-mpi")
    assert f"launcher {prefix}/lib/pms-mpi/bin/mpiexec" in log
    assert_runs_as_one_job(prefix, "./ising")


def test_find_package(prefix):
    build_with_cmake(f"""find_package(pms 0.1 REQUIRED)
    target_link_libraries(ising pms::mpi m)
    target_link_libraries(heat pms::mpi)
    add_executable(cables "{SOURCE}/kernel/tests/pms_program.c")
    target_link_libraries(cables pms::pms)
    add_custom_target(job COMMAND pms::pmsrun -n 8 $<TARGET_FILE:ising> 8 1)""",
                     f"-DCMAKE_PREFIX_PATH={prefix}")
    assert output("ninja", "job").count("sweep") == 1


def test_pkg_config(prefix):
    flags = output("pkg-config", "--cflags", "--libs", "pms-mpi",
                   env={**os.environ, "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig"})
    output("cc", ISING_SOURCE, *shlex.split(flags), "-lm")
    assert "sweep" in output("./a.out", 8, 1)
    assert_runs_as_one_job(prefix, "./a.out")


def test_configure(prefix):
    Path("configure.ac").write_text("""AC_INIT([user], [1])
AC_PROG_CC
AC_CHECK_HEADER([mpi.h], [], [AC_MSG_ERROR([no header])])
AC_CHECK_FUNC([MPI_Cart_create], [], [AC_MSG_ERROR([no library])])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
""")
    Path("Makefile.in").write_text(f"all: ; @CC@ @CFLAGS@ '{ISING_SOURCE}' -lm\n")
    output("sh", "-ec", "autoconf; ./configure CC=pmscc; make",
           env={**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}"})
    assert_runs_as_one_job(prefix, "./a.out")


def test_a_script_for_another_mpi_works_with_the_folder_of_usual_names(prefix):
    script = """mpicc "$1" -lm; mpirun -np 3 ./a.out 6 1; mpiexec -n 3 ./a.out 6 1
    for name in mpicc mpicxx mpifort mpirun mpiexec; do $name --version; done"""
    text = output("sh", "-ec", script, "sh", ISING_SOURCE,
                  env={**os.environ, "PATH": f"{prefix}/lib/pms-mpi/bin:{os.environ['PATH']}"})
    assert (text.count("sweep"), text.count("PMS-MPI")) == (2, 5)


def test_nothing_installed_loads_a_library_from_the_build_or_another_mpi(prefix):
    files = [file for file in [*prefix.glob("bin/*"), *prefix.glob("lib/*.so")]
             if file.read_bytes().startswith(b"\x7fELF")]
    libraries = output("ldd", *files)
    assert "libmpi_pms" in libraries
    for stranger in [str(BUILD), "libmpi.so", "not found"]:
        assert stranger not in libraries


def test_it_needs_no_root(prefix):
    user = {"user": "nobody"} if os.geteuid() == 0 else {}
    table = output(prefix / "bin/pmsrun", "-n", 4, prefix / "bin/pms-bench", "barrier", cwd="/",
                   **user)
    assert "barrier,4" in table


def test_installing_does_not_shadow_the_systems_mpi(prefix):
    for pattern in ["lib/libmpi.so*", "include/mpi.h", "bin/mpi*"]:
        assert list(prefix.glob(pattern)) == []


def test_every_program_has_help_with_an_example_and_a_version(prefix):
    programs = list((prefix / "bin").iterdir())
    assert prefix / "bin/pmsrun" in programs
    for program in programs:
        assert "Example" in output(program, "--help")
        assert "PMS-MPI" in output(program, "--version")


def test_an_rpath_loses_in_an_installation_with_a_space_in_its_path(prefix):
    output("mpicc.mpich", ISING_SOURCE, "-lm", f"-Wl,--disable-new-dtags,-rpath,{SYSTEM}")
    assert_runs_as_one_job(prefix, "./a.out")


def test_meson_finds_it_beside_an_installed_open_mpi():
    Path("meson.build").write_text(f"""project('ising', 'c')
        executable('ising', '{ISING_SOURCE}', link_args: '-lm', dependencies: dependency('mpi'))""")
    folder = BUILD / "lib/pms-mpi"
    output("sh", "-ec", "meson setup made; meson compile -C made", env={
        **os.environ, "PATH": f"{folder}/bin:{os.environ['PATH']}",
        "PKG_CONFIG_PATH": f"{folder}/pkgconfig"})
    assert "[libmpi_pms.so.1]" in output("readelf", "-d", "made/ising")
    assert_runs_as_one_job(BUILD, "made/ising")


def test_the_build_folders_programs_take_no_library_from_the_working_folder():
    for name in ["libgcc_s.so.1", "libfmt.so.9", "libstdc++.so.6"]:
        Path(name).write_text("not a library")
    assert "plaquette" in output(BUILD / "bin/pmsrun", "-n", 2, BUILD / "bin/pms-su3",
                                 "--lattice", "2x2x2x4", "--sweeps", 1)
