"""Holds our mpi.h and exported symbols against Open MPI's."""
import os
import re
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["PMS_BUILD"])
STATUS_FIELDS = ["MPI_SOURCE", "MPI_TAG", "MPI_ERROR"]
# Removed by MPI-3. Open MPI still has their values and symbols, under other names.
ONLY_OURS = {"MPI_LB", "MPI_UB", "MPI_COMBINER_HVECTOR_INTEGER", "MPI_COMBINER_HINDEXED_INTEGER",
             "MPI_COMBINER_STRUCT_INTEGER"}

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


def test_both_headers_declare_the_same_names():
    ours, theirs = names_in(OUR_FLAGS), names_in(THEIR_FLAGS)
    assert ours - theirs == ONLY_OURS
    assert theirs - ours == set()


def test_every_constant_size_and_prototype_is_open_mpis(tmp_path):
    names = names_in(OUR_FLAGS) - ONLY_OURS
    ours = describe(names, OUR_FLAGS, tmp_path / "ours")
    assert ours["MPI_COMM_WORLD"].endswith(" ompi_mpi_comm_world")
    assert ours == describe(names, THEIR_FLAGS, tmp_path / "theirs")


def test_every_call_of_open_mpi_is_exported(symbols):
    ours, theirs = symbols
    calls = {name for name in names_in(OUR_FLAGS) if name in theirs and not name.isupper()}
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
