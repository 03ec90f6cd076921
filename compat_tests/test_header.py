"""Holds our mpi.h and exported symbols against Open MPI's."""
import os
import re
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["PMS_BUILD"])
STATUS_FIELDS = ["MPI_SOURCE", "MPI_TAG", "MPI_ERROR"]
# Removed by MPI-3. Open MPI 4.1 still has their values and symbols, under other names.
NOT_IN_4_1 = {"MPI_LB", "MPI_UB", "MPI_COMBINER_HVECTOR_INTEGER", "MPI_COMBINER_HINDEXED_INTEGER",
              "MPI_COMBINER_STRUCT_INTEGER"}
# Open MPI 5.0 has these parts of MPI-4 as well.
CALLS_NEW_IN_5_0 = """Allgather_init Allgatherv_init Allreduce_init Alltoall_init Alltoallv_init
Alltoallw_init Barrier_init Bcast_init Exscan_init Gather_init Gatherv_init Neighbor_allgather_init
Neighbor_allgatherv_init Neighbor_alltoall_init Neighbor_alltoallv_init Neighbor_alltoallw_init
Reduce_init Reduce_scatter_block_init Reduce_scatter_init Scan_init Scatter_init Scatterv_init
Parrived Pready Pready_list Pready_range Precv_init Psend_init Isendrecv Isendrecv_replace
Comm_create_from_group Comm_idup_with_info Group_from_session_pset Intercomm_create_from_groups
Info_create_env Info_get_string Session_c2f Session_call_errhandler Session_create_errhandler
Session_f2c Session_finalize Session_get_errhandler Session_get_info Session_get_nth_pset
Session_get_num_psets Session_get_pset_info Session_init Session_set_errhandler Session_set_info
Status_c2f08 Status_f082c Status_f082f Status_f2f08""".split()
OTHER_NAMES_NEW_IN_5_0 = """ATTR_PREDEFINED_KEY_MAX COMM_TYPE_HW_GUIDED COMM_TYPE_HW_UNGUIDED
ERRORS_ABORT ERR_PROC_ABORTED ERR_PROC_FAILED ERR_PROC_FAILED_PENDING ERR_REVOKED ERR_SESSION
ERR_VALUE_TOO_LARGE F08_STATUSES_IGNORE F08_STATUS_IGNORE F08_status FT F_ERROR F_SOURCE
F_STATUS_SIZE F_TAG INFO_KEY_SESSION_PSET_SIZE MAX_PSET_NAME_LEN MAX_STRINGTAG_LEN SESSION_NULL
Session Session_errhandler_function""".split()
NEW_IN_5_0 = {f"MPI_{name}" for name in CALLS_NEW_IN_5_0 + OTHER_NAMES_NEW_IN_5_0} | {
    f"PMPI_{name}" for name in CALLS_NEW_IN_5_0}

DESCRIBER = r"""
#include <dlfcn.h>
#include <mpi.h>
#include <cstddef>
#include <iostream>
#include <typeinfo>

template <class T> void type(const char* name) {
  std::cout << name << ' ' << typeid(T).name();
  if constexpr (!std::is_function_v<T>) std::cout << ' ' << sizeof(T) << ' ' << alignof(T);
  std::cout << '\n';
}

template <class T> void constant(const char* name, T value) {
  std::cout << name << ' ';
  if constexpr (std::is_pointer_v<T>) {
    Dl_info symbol{};
    std::cout << typeid(T).name() << ' ';
    if (dladdr((void*)value, &symbol)) std::cout << symbol.dli_sname;
    else std::cout << (void*)value;
  } else {
    std::cout << sizeof(T) << ' ' << (long long)value;
  }
  std::cout << '\n';
}
"""


def output(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def open_mpi(option):
    return output("pkg-config", option, "ompi-c").split()


PEER_IS_5 = open_mpi("--modversion")[0].startswith("5.")
OUR_FLAGS = [f"-I{BUILD}/include/pms-mpi"]
THEIR_FLAGS = [*open_mpi("--cflags"), "-DOMPI_SKIP_MPICXX", "-DOMPI_OMIT_MPI1_COMPAT_DECLS=0",
               "-DOMPI_REMOVED_USE_STATIC_ASSERT=0"]


def names_in(flags):
    def preprocessed(*options):
        return output("g++", "-E", "-P", "-xc++", *options, *flags, "-", input="#include <mpi.h>")

    code = re.sub(r'"[^"]*"', "", preprocessed())
    macros = re.findall(r"#define (P?MPI_\w+) ", preprocessed("-dM"))
    return {*re.findall(r"\bP?MPI_\w+", code), *macros} - {*STATUS_FIELDS}


def describe(names, flags, program):
    lines = [f'constant("{name}", {name});' if name.isupper()
             else f'type<__typeof__({name})>("{name}");' for name in sorted(names)]
    lines += [f'constant("{field}", offsetof(MPI_Status, {field}));' for field in STATUS_FIELDS]
    output("g++", "-std=c++20", "-w", "-fPIC", "-xc++", "-", *flags, *open_mpi("--libs"),
           "-o", program, input=DESCRIBER + "int main() {\n" + "\n".join(lines) + "}")
    return dict(line.split(" ", 1) for line in output(program).splitlines())


def exports(library):
    rows = [line.split() for line in output("nm", "-DS", "--defined-only", library).splitlines()]
    return {row[-1]: int(row[1], 16) if row[-2] in "BDR" else "function" for row in rows}


@pytest.fixture(scope="module")
def symbols():
    folder = Path(open_mpi("--variable=libdir")[0])
    return exports(BUILD / "lib/libmpi_pms.so"), exports(folder / "libmpi.so")


def test_our_header_has_open_mpis_names_and_adds_only_later_ones():
    ours, theirs = names_in(OUR_FLAGS), names_in(THEIR_FLAGS)
    assert theirs - ours <= (NEW_IN_5_0 if PEER_IS_5 else set())
    later = names_in([*OUR_FLAGS, "-DMPI_ABI"]) | {
        *re.findall(r"\bMPI_\w+", (BUILD / "include/pms-mpi/pms_mpi_4.h").read_text())}
    assert ours - theirs - later - NEW_IN_5_0 - NOT_IN_4_1 == set()


def test_every_constant_size_and_prototype_is_open_mpis(tmp_path):
    names = names_in(OUR_FLAGS) & names_in(THEIR_FLAGS) - NEW_IN_5_0 - {"MPI_VERSION"}
    assert len(names) > 1100
    ours = describe(names, OUR_FLAGS, tmp_path / "ours")
    assert ours["MPI_COMM_WORLD"].endswith(" ompi_mpi_comm_world")
    assert ours == describe(names, THEIR_FLAGS, tmp_path / "theirs")


def test_every_call_of_open_mpi_is_exported(symbols):
    ours, theirs = symbols
    calls = {name for name in names_in(OUR_FLAGS) | NEW_IN_5_0
             if name in theirs and not name.isupper()}
    assert "PMPI_Sendrecv" in calls
    assert calls - set(ours) == set()


def test_predefined_objects_have_open_mpis_sizes(symbols):
    ours, theirs = symbols
    header = (BUILD / "include/pms-mpi/mpi.h").read_text()
    objects = set(re.findall(r"\(&(ompi_\w+)\)", header))
    assert "ompi_mpi_double" in objects
    assert {name: ours[name] for name in objects} == {name: theirs[name] for name in objects}


@pytest.mark.parametrize("dialect", ["-xc -std=c89", "-xc -std=c17", "-xc++ -std=c++98"])
def test_the_header_compiles_without_a_warning(dialect):
    output("gcc", *dialect.split(), "-Wall", "-Wextra", "-pedantic", "-Wno-long-long", "-Werror",
           "-fsyntax-only", *OUR_FLAGS, "-", input="#include <mpi.h>")


@pytest.mark.parametrize("flags, version", [(OUR_FLAGS, "4.1"), (THEIR_FLAGS, "3.1")])
def test_the_library_states_the_version_of_the_header_that_was_used(tmp_path, flags, version):
    output("gcc", *flags, "-c", "-xc", "-", "-o", tmp_path / "version.o", input="""
        #include <mpi.h>
        #include <stdio.h>
        int main() {
          int major, minor;
          MPI_Get_version(&major, &minor);
          printf("%d.%d %d.%d", MPI_VERSION, MPI_SUBVERSION, major, minor);
        }""")
    output(BUILD / "bin/pmscc", tmp_path / "version.o", "-o", tmp_path / "version")
    assert output(tmp_path / "version") == f"{version} {version}"
