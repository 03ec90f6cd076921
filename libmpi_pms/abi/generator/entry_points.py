"""Writes the C entry points that follow from the table alone.

They are the two forms of each large-count call, the nonblocking and persistent collectives, and the
refusals.
"""
import re
from collections.abc import Callable

from .calls import CALLS, MARKS, Call, Parameter
from .face import EXPORTED, extensions

# The linker puts all functions that are marked hot together, so halo exchanges and small
# collectives run in a few pages. A rank that shares its core starts each turn with an empty TLB,
# and pays for every page that it enters. A call with no large-count form is marked in api/.
HOT = dict.fromkeys(["Allreduce", "Irecv", "Isend", "Put", "Recv", "Send", "Sendrecv"],
                    "[[gnu::hot]] ")


def refusal(call: Call, value: Callable[[Parameter], str] = lambda each: each.name) -> str:
    """The expression that refuses a call on the handler of its own object."""
    for each in call.parameters:
        if each.kind == "MPI_Comm" and each.is_input:
            return f'refuse("PMPI_{call.name}", {value(each)})'
    return f'refuse("PMPI_{call.name}")'


def makes_datatype(call: Call) -> bool:
    return call.parameters[-1].name == "newtype"


def widened(parameter: Parameter) -> str:
    """As api/counts.hpp has it."""
    if "PMS_" not in parameter.declaration and parameter.kind != "MPI_Aint":
        return parameter.declaration
    if parameter.is_array:
        return f"Counts {parameter.name}"
    kind = "CountResult" if parameter.is_pointer else "MPI_Count"
    return f"{kind} {parameter.name}"


def large_signature(call: Call, scope: str = "") -> str:
    parameters = [*map(widened, call.parameters), *["Width width"] * makes_datatype(call)]
    return f"{HOT.get(call.name, '')}int {scope}PMPI_{call.name}({', '.join(parameters)})"


def forwarding() -> list[str]:
    """PMS_FORWARD(PMPI_Ssend, send_now, Mode::synchronous) defines that call with its signature
    from the table. It returns send_now(Mode::synchronous, ...), with the call's own arguments in
    their order. So calls can share one function of api/.
    """
    lines = ["#define PMS_FORWARD(call, function, ...) PMS_SIGNATURE_##call "
             "{ return function(__VA_ARGS__ __VA_OPT__(,) PMS_ARGUMENTS_##call); }"]
    for call in CALLS:
        names = [each.name for each in call.parameters]
        declarations = ", ".join(each.declaration for each in call.parameters)
        signature = f"{call.result} PMPI_{call.name}({declarations})"
        if call.has_large_form:
            signature = large_signature(call, "large::")
            names += ["width"] * makes_datatype(call)
        lines += [f"#define PMS_SIGNATURE_PMPI_{call.name} {signature}",
                  f"#define PMS_ARGUMENTS_PMPI_{call.name} {', '.join(names)}"]
    return lines


def declarations() -> str:
    return "\n".join([
        "#pragma once", '#include "api/counts.hpp"', "namespace pms::api::large {",
        *(f"{large_signature(call)};" for call in CALLS
          if call.has_large_form and not call.is_refused), "}", *forwarding(), ""])


def definition(call: Call, name: str, result: str) -> str:
    form = int(name != call.name)
    parameters = ", ".join(f"[[maybe_unused]] {each.declaration}" for each in call.parameters)
    parameters = re.sub(r"PMS_\w+", lambda mark: MARKS[mark[0]][form], parameters)
    return f"{HOT.get(call.name, '')}int PMPI_{name}({parameters}) {{ return {result}; }}"


def nonblocking(call: Call) -> str:
    """The blocking form writes a schedule, which then runs in the background."""
    names = [each.name for each in call.parameters if each.name not in ("info", "request")]
    operand = "datatype" if "op" in names else "MPI_DATATYPE_NULL"
    if call.name.endswith("_init"):
        blocking, start = call.name.removesuffix("_init"), f"plan(comm, {operand}, info"
    else:
        blocking, start = call.name[1:].capitalize(), f"in_background(comm, {operand}"
    result = f"{start}, request, [&] {{ PMPI_{blocking}({', '.join(names)}); }})"
    if call.has_large_form:
        return f"{large_signature(call, 'large::')} {{ return {result}; }}"
    return definition(call, call.name, result)


def source() -> str:
    lines = ['#include "api/request.hpp"', "using namespace pms::api;"]
    for call in CALLS:
        if call.is_refused:
            lines += [definition(call, name, refusal(call)) for name in call.names]
            continue
        if (call.chapter == "Collectives" and call.name.startswith("I")
                or call.chapter == "MPI-4: persistent collectives"):
            lines.append(nonblocking(call))
        if call.has_large_form:
            for name, width in zip(call.names, ["Width::ordinary", "Width::large"]):
                arguments = [*(each.name for each in call.parameters),
                             *[width] * makes_datatype(call)]
                lines.append(
                    definition(call, name, f"large::PMPI_{call.name}({', '.join(arguments)})"))
    # The other arguments are never read, so these are defined without them.
    lines += [f'{EXPORTED} int PMPIX_{name}(MPI_Comm comm) {{ return refuse(__func__, comm); }}'
              for name in extensions("refused_on_comm")]
    lines += [f'{EXPORTED} int PMPIX_{name}() {{ return refuse(__func__); }}'
              for name in extensions("refused")]
    lines += [f'{EXPORTED} int {name}() {{ return refuse("P{name.removeprefix("P")}"); }}'
              for name in extensions("refused_symbols")]
    return "\n".join([*lines, ""])
