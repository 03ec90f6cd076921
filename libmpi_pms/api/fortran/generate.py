"""Writes the Fortran interface from the one table of calls, mpi.h.

usage: generate.py bindings|constants|module|manual OUTPUT

`constants` is a C program that prints mpif.h, so that its numbers are the library's own. `manual`
is the page that lists which calls are supported.
"""
import re
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
HEADER = (HERE / "../../../include/mpi.h").read_text()
UNSUPPORTED = set(re.findall(r"^PMS_UNSUPPORTED\((\w+)", (HERE / "../unsupported.cpp").read_text(),
                             re.M))
BY_HAND = set(re.findall(r"^PMS_FORTRAN\(\s*\w+,\s+(\w+)", (HERE / "by_hand.cpp").read_text(),
                         re.M))
HANDLES = {f"MPI_{kind}": f"PMPI_{kind.replace('Datatype', 'Type')}" for kind in
           "Comm Datatype Group Op Request Message Errhandler Info File".split()}
SHORT_ADDRESSES = {"Address", "Type_hvector", "Type_hindexed", "Type_struct", "Type_extent",
                   "Type_lb", "Type_ub"}
SENTINELS = {"BOTTOM": "", "IN_PLACE": "", "UNWEIGHTED": "(1)", "WEIGHTS_EMPTY": "(1)",
             "ERRCODES_IGNORE": "(1)", "STATUS_IGNORE": "(6)", "STATUSES_IGNORE": "(6,1)"}


@dataclass
class Parameter:
    kind: str
    name: str
    is_pointer: bool
    is_array: bool
    is_constant: bool


@dataclass
class Call:
    result: str
    name: str
    parameters: list[Parameter]

    def is_in_fortran(self) -> bool:
        return self.result == "int" and not re.search("^T_|_c2f|_f2c", self.name)


def parse_calls(text: str) -> list[Call]:
    def parameter(words: str) -> Parameter:
        names = re.findall(r"[A-Za-z_]\w*",
                           words.replace("const ", "").replace("long long", "long"))
        return Parameter(names[0], names[-1], "*" in words, "[" in words, "const" in words)

    return [Call(result, name, [parameter(words) for words in parameters.split(",")
                                if words.strip() not in ("void", "...")])
            for result, name, parameters in
            re.findall(r"^PMS_CALL\((\w+),\s+(\w+),\s+\((.*?)\)\);", text, re.S | re.M)]


def length_of(call: Call, parameter: Parameter) -> str:
    if not parameter.is_array:
        return "1"
    is_neighbourly = "eighbor" in call.name
    sent = "targets(comm)" if is_neighbourly else "buffer(sent) == MPI_IN_PLACE ? 0 : peers(comm)"
    return {"send_types": sent, "receive_types": "sources(comm)" if is_neighbourly
            else "peers(comm)",
            "types": "*most_types"}.get(parameter.name, "*count")


def convert(call: Call, parameter: Parameter) -> tuple[str, str]:
    """The C type that Fortran passes a pointer to, and the argument that it makes."""
    kind, name = parameter.kind, parameter.name
    by_address = parameter.is_pointer or parameter.is_array
    length = length_of(call, parameter)
    if kind in HANDLES:
        return "MPI_Fint", (
            f"Converted<{kind}, {HANDLES[kind]}_f2c, {HANDLES[kind]}_c2f>({name}, {length})"
            if by_address else f"{HANDLES[kind]}_f2c(*{name})")
    if kind == "MPI_Status":
        return "MPI_Fint", f"Statuses({name}, {length})"
    if kind == "char":
        return kind, (f"trimmed({name}, {name}_length).c_str()" if parameter.is_constant
                      else f"TextResult({name}, {name}_length)")
    if kind == "void":
        return kind, f"buffer({name})"
    if kind == "MPI_Aint" and call.name in SHORT_ADDRESSES:
        return "MPI_Fint", f"ShortAddresses({name}, {length})" if by_address else f"*{name}"
    if name == "which":
        return kind, "Indices(which, how_many)" if parameter.is_array else "Indices(which)"
    if name == "ranges":
        return kind, "reinterpret_cast<int(*)[3]>(ranges)"
    if name.endswith("weights"):
        return kind, f"pms::fortran::weights({name})"
    return kind, name if by_address else f"*{name}"


def binding(call: Call) -> str:
    lower = call.name.lower()
    if call.name in UNSUPPORTED:
        unread = "void*, " * len(call.parameters)
        return (f"PMS_FORTRAN(void, {lower}, ({unread}MPI_Fint* ierror)) {{\n"
                f'  *ierror = pms::api::refuse("PMPI_{call.name}");\n}}\n')
    converted = [convert(call, parameter) for parameter in call.parameters]
    declared = [f"{kind}* {each.name}" for (kind, _), each in zip(converted, call.parameters)]
    lengths = [f"std::size_t {each.name}_length" for each in call.parameters if each.kind == "char"]
    return (f"PMS_FORTRAN(void, {lower}, ({', '.join([*declared, 'MPI_Fint* ierror', *lengths])})) "
            f"{{\n  *ierror = PMPI_{call.name}({', '.join(text for _, text in converted)});\n}}\n")


def bindings() -> str:
    return ('#include "api/fortran/convert.hpp"\n#include "api/unsupported.hpp"\n'
            "using namespace pms::fortran;\n" +
            "".join(binding(call) for call in parse_calls(HEADER)
                    if call.is_in_fortran() and call.name.lower() not in BY_HAND))


def constants() -> str:
    values = {name: name + (" - 1" if name.startswith("MPI_MAX_") else "")
              for name in re.findall(r"#define (MPI_\w+) \(?-?\d+\)?$", HEADER, re.M)}
    for members in re.findall(r"^enum {(.*?)};", HEADER, re.S | re.M):
        values.update({name: name for name in re.findall(r"MPI_\w+", members)})
    for name in re.findall(r"#define (MPI_\w+) \(&ompi_", HEADER):
        values[name] = f"NUMBER({name})"
    values.update(MPI_SOURCE="1", MPI_TAG="2", MPI_ERROR="3", MPI_STATUS_SIZE="6",
                  MPI_INTEGER_KIND="4", MPI_ADDRESS_KIND="8", MPI_OFFSET_KIND="8",
                  MPI_COUNT_KIND="8")
    lines = ["integer*8 MPI_DISPLACEMENT_CURRENT",
             "logical MPI_SUBARRAYS_SUPPORTED, MPI_ASYNC_PROTECTS_NONBLOCKING",
             "parameter (MPI_SUBARRAYS_SUPPORTED = .false.)",
             "parameter (MPI_ASYNC_PROTECTS_NONBLOCKING = .false.)"]
    for name, shape in SENTINELS.items():
        lines += [f"integer MPI_{name}{shape}", f"common /mpi_fortran_{name.lower()}/ MPI_{name}"]
    for kind, names in [("double precision", "WTIME WTICK"), ("integer*8", "AINT_ADD AINT_DIFF")]:
        for name in names.split():
            lines += [f"{kind} MPI_{name}, PMPI_{name}", f"external MPI_{name}, PMPI_{name}"]
    lines += [f"external MPI_{owner}{name}_FN" for owner in ["", "COMM_", "TYPE_"]
              for name in ["NULL_COPY", "DUP", "NULL_DELETE"]]
    cases = ", ".join(f"{kind}: {prefix}_c2f" for kind, prefix in {**HANDLES,
                                                                   "MPI_Win": "PMPI_Win"}.items())
    return "\n".join([
        "#include <mpi.h>", "#include <stdio.h>", f"#define NUMBER(it) _Generic(it, {cases})(it)",
        "int main(int argc, char** argv) {", "MPI_Init(&argc, &argv);",
        'if (!freopen(argv[1], "w", stdout)) return 1;',
        'puts("! PMS-MPI for Fortran, in fixed or free form.");',
        *(f'puts("      {line}");' for line in lines),
        *(f'puts("      integer {name}");' for name in values if "DISPLACEMENT" not in name),
        *(f'printf("      parameter ({name} = %d)\\n", {value});' for name,
          value in values.items()),
        "return MPI_Finalize();", "}", ""])


def interface(call: Call) -> str:
    """It checks the number of arguments, and lets a buffer have any type and rank."""
    names = [f"a{number}" for number in range(len(call.parameters))]
    lines = [f"subroutine MPI_{call.name}({', '.join([*names, 'ierror'])})", "integer :: ierror"]
    for name, parameter in zip(names, call.parameters):
        lines += ([f"character(len=*) :: {name}"] if parameter.kind == "char" else
                  [f"!GCC$ ATTRIBUTES NO_ARG_CHECK :: {name}", f"type(*), dimension(*) :: {name}"])
    return "\n".join([*lines, "end subroutine"])


def module() -> str:
    calls = [call for call in parse_calls(HEADER) if call.is_in_fortran()
             and not any(each.kind.endswith("_function") or each.name == "argv"
                         for each in call.parameters) and call.name != "Pcontrol"]
    return "\n".join(["module mpi", "implicit none", "include 'mpif.h'", "interface",
                      *map(interface, calls), "end interface", "end module", ""])


def manual() -> str:
    page = ["# The calls", "", textwrap.fill(
        "Names are given without `MPI_`. A call that is not supported exists, and raises "
        "`MPI_ERR_UNSUPPORTED_OPERATION` with its name. This page is written by "
        "`libmpi_pms/api/fortran/generate.py manual`, and a test holds it against the library.",
        100),
        "", "| Chapter | Supported | Not supported |", "|---|---|---|"]
    parts = re.split(r"^/\* ([^*\n]*?) \*/\n\n", HEADER, flags=re.M)
    for title, text in zip(parts[1::2], parts[2::2]):
        if names := [call.name for call in parse_calls(text)]:
            cells = [" ".join(f"`{name}`" for name in names if (name in UNSUPPORTED) == refused)
                     for refused in (False, True)]
            page.append(f"| {title.split('. ')[0]} | {cells[0]} | {cells[1]} |")
    return "\n".join([*page, ""])


if __name__ == "__main__":
    writers = {"bindings": bindings, "constants": constants, "module": module, "manual": manual}
    Path(sys.argv[2]).write_text(writers[sys.argv[1]]())
