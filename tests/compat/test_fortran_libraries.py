"""Fortran libraries that a program opens at run time, as ctypes and f2py do."""
import shutil

import pytest
from harness import BUILD, LINKS, PMSRUN, SOURCE, output, run

PROGRAMS = SOURCE / "tests/compat/fortran"
PMSFORT = BUILD / "bin/pmsfort"


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libraries")

    def build(*command):
        output(*command, "-fPIC", cwd=folder)

    (folder / "exports").write_text("{ global: plugin_*; local: *; };")
    build("mpicc.openmpi", "-shared", PROGRAMS / "layer.c", "-Wl,--no-as-needed", "-lmpi_mpifh",
          "-o", "layer.so")
    build("mpifort.openmpi", "-c", PROGRAMS / "plugin.F90", "-o", "theirs.o")
    build(PMSFORT, "-c", PROGRAMS / "plugin.F90", "-o", "ours.o")
    build(PMSFORT, "-c", "-DHEADER", PROGRAMS / "plugin.F90", "-o", "header.o")
    build("mpifort.openmpi", "-shared", "theirs.o", "-o", "theirs.so")
    build("mpifort.openmpi", "-shared", "theirs.o", "./layer.so", "-o", "layered.so")
    build("gfortran", "-shared", "ours.o", "-o", "unlinked.so")
    hidden = ["-Wl,--version-script=exports"]
    library = output(BUILD / "bin/pmscc", "--showme:link").split()
    # With lld, as with Open MPI's library, a library keeps its own copies of the blocks.
    with_copies = ["gfortran", "-fuse-ld=lld", "header.o", *library]
    for name, *command in [
            ("ours", PMSFORT, "ours.o"), ("header", PMSFORT, "header.o"),
            ("ours_layered", PMSFORT, "ours.o", "./layer.so"),
            ("symbolic", *with_copies, "-s", "-Wl,-Bsymbolic"),
            ("old_hash", *with_copies, "-s", "-Wl,-Bsymbolic,--hash-style=sysv"),
            ("hidden", *with_copies, *hidden),
            ("no_trace", *with_copies, "-s", *hidden),
            ("stripped_module", PMSFORT, "ours.o", "-s", *hidden),
            ("stripped_header", "gfortran", "-fuse-ld=bfd", "header.o", "-s", *hidden, *library),
            ("stripped_by_lld", PMSFORT, "-fuse-ld=lld", "header.o", "-s", *hidden,
             "-Wl,--gc-sections")]:
        build(*command, "-shared", "-o", f"{name}.so")
    build("mpif90.mpich", "-shared", "-DHEADER", "-fallow-argument-mismatch", "-s", *hidden,
          PROGRAMS / "plugin.F90", "-o", "mpich_no_trace.so")
    shutil.copy(folder / "ours.so", folder / "deep.so")
    (folder / "renamed.so").write_bytes((folder / "symbolic.so").read_bytes().replace(
        b"mpi_fortran_in_place_", b"not_fortran_in_place_"))
    return folder


def take_steps(folder, steps, link="shm"):
    named = [step if ".so" in step else step.replace(":", ":./") + ".so" for step in steps.split()]
    assert output(PMSRUN, "-n", 2, "--link", link, "/usr/bin/python3", "-S",
                  PROGRAMS / "plugin_host.py", *named, cwd=folder) == 2 * "done\n"


def each(actions, names):
    return " ".join(f"{action}:{name}" for name in names.split() for action in actions.split())


ALL = "theirs ours header symbolic old_hash hidden stripped_module stripped_header stripped_by_lld"
START = "local:layer start_in_c:layer"
ORDERS = {
    "after_init": f"{START} {each('local check', ALL)} deep:deep check:deep {each('check', ALL)}",
    "before_init": f"{each('local', ALL)} start:header {each('check', ALL)}",
    "closed_and_opened_again": f"{START} {each('local check close local check close', ALL)}",
    "the_starter_is_closed": f"local:symbolic start:symbolic close:symbolic "
                             f"{each('local check', 'ours theirs')}",
    "mpi_is_global": f"global:libmpi.so {START} {each('local check', ALL + ' unlinked')}",
    "a_fortran_library_is_global": f"global:ours start:ours {each('local check', ALL)}",
}


@pytest.mark.parametrize("order", ORDERS)
def test_sentinels_and_predefined_callbacks_work_in_every_library(libraries, order):
    take_steps(libraries, f"{ORDERS[order]} local:theirs finish:theirs",
               LINKS[list(ORDERS).index(order) % len(LINKS)])


def test_data_at_the_address_of_a_closed_librarys_sentinel_is_data(libraries):
    take_steps(libraries, f"{START} {each('local check close', 'symbolic')} "
                          f"{each('local check_data finish', 'renamed')}")


@pytest.mark.parametrize("library", ["./no_trace.so", "./mpich_no_trace.so"])
def test_a_library_with_no_trace_of_its_blocks_is_named(libraries, library):
    result = run(PMSRUN, "-n", 1, "/usr/bin/python3", "-S", PROGRAMS / "plugin_host.py",
                 *each("local start check", library).split(), cwd=libraries)
    assert f"{library} is stripped and hides its variables" in result.stderr


@pytest.mark.parametrize("start", [START, "local:layered start:layered local:layer"])
def test_a_profiling_layer_sees_the_calls_and_knows_ignored_statuses(libraries, start):
    take_steps(libraries, f"{start} local:layered check:layered check_layer:layer "
                          "local:ours_layered check:ours_layered check_layer:layer finish:layered")
