"""How a call of mpi_f08 treats each buffer, in the terms of fortran/choice_buffers.hpp."""
import re

from .calls import HANDLES, Call, Parameter
from .face import FORTRAN
from .specifics import is_buffer

TAKES_MEMORY = re.compile(r"Win_|Free_mem|Buffer_attach|\w+_attach_buffer")
KEPT = {"window": "Win_create|Win_attach", "attached": r"Buffer_attach|\w+_attach_buffer",
        "address": "Get_address|Address"}
ATOMICS = {"Fetch_and_op", "Compare_and_swap"}
# The chapters whose buffers are each followed by their own count and datatype.
TYPED_CHAPTERS = ("Point-to-point", "MPI-4: messages", "One-sided")


def makes_request(call: Call) -> bool:
    """A file has been read or written when the call returns, also by a nonblocking one."""
    return call.parameters[-1].name == "request" and call.chapter != "Files"


def until(call: Call) -> str:
    if re.search("_init(_c)?$", call.name):
        return "later"
    if makes_request(call):
        return "completion"
    is_kept = (call.chapter.startswith("One-sided") or TAKES_MEMORY.match(call.name)
               or call.name == "Get_address")
    return "later" if is_kept else "return_of_call"


def treatment(call: Call, buffer: Parameter) -> tuple[str, dict[str, str]]:
    """The method's call, and which argument of C each part of its result is."""
    name, access = buffer.name, f"Access::{'read' if buffer.is_input else 'write'}"
    following = [each.name for each in call.parameters[call.parameters.index(buffer) + 1:]]
    if TAKES_MEMORY.match(call.name):
        return f"contiguous(*{name})", {name: ""}
    if call.name in ATOMICS:
        return f"one_element(*{name}, *datatype)", {name: ""}
    if call.name == "Get_address" or call.name.endswith("_end"):
        return f"first_element(*{name})", {name: ""}
    if following[0] == "partitions":
        method, count, datatype = f"partitioned(*{name}, *partitions", *following[1:3]
    elif call.chapter.startswith(TYPED_CHAPTERS):
        method, count, datatype = f"typed(*{name}, {access}", *following[:2]
    else:
        return f"copied(*{name}, {access})", {name: ""}
    return (f"{method}, *{count}, *{datatype})",
            {name: ".address", count: ".count", datatype: ".type"})


def kind_check(call: Call, buffer: Parameter) -> list[str]:
    """For a buffer that is followed by one count and one datatype, as in sends and reductions."""
    rest = [each for each in call.parameters[call.parameters.index(buffer):] if not is_buffer(each)]
    is_typed = (len(rest) > 1 and rest[0].name.endswith("count") and rest[1].kind == "MPI_Datatype"
                and not rest[1].is_array)
    if not (is_typed and FORTRAN.get("checks_kinds")):
        return []
    return [f"buffers.check_kind(*{buffer.name}, *{rest[0].name}, *{rest[1].name});"]


def watching(call: Call) -> str:
    """What a call does after a success, if anything, lest a buffer be the compiler's copy. See
    fortran/freed_buffers.hpp.
    """
    name, buffers = f'"PMPI_{call.name}"', list(filter(is_buffer, call.parameters))
    for each in call.parameters:
        if each.kind == "MPI_Aint" and each.name in ("array_of_displacements", "stride"):
            count = "*count" if each.is_array else "1"
            return f"check_displacements({name}, {{{each.name}, {each.name} + {count}}});"
    for kept, pattern in KEPT.items():
        if re.fullmatch(f"({pattern})(_c)?", call.name):
            unless_empty = "*size == 0 ? nullptr : " * (kept == "window")
            return (f"watch_memory({name}, Kept::{kept}, "
                    f"{unless_empty}address_in({buffers[0].name}));")
    if call.name in ("Win_free", "Win_detach"):
        return f"watch_buffers({name}, nullptr, nullptr);"
    if not buffers or not (makes_request(call) or call.chapter.startswith("One-sided")):
        return ""
    read, written = (next((f"address_in({each.name})" for each in buffers
                           if each.is_input == is_input), "nullptr") for is_input in [True, False])
    return f"watch_buffers({name}, {'*request, ' * makes_request(call)}{read}, {written});"


def report(call: Call) -> str:
    for each in call.parameters:
        if each.kind in ("MPI_Comm", "MPI_Win", "MPI_Session") and each.is_input:
            owner = each.kind.removeprefix("MPI_").lower()
            return (f'buffers.report_on_{owner}("PMPI_{call.name}", '
                    f"{HANDLES[each.kind]}_f2c(*{each.name}))")
    return f'buffers.report_on_comm("PMPI_{call.name}")'


def statements(call: Call, arguments: dict[str, str]) -> list[str]:
    """The body of a binding. `arguments` are C's, as they would be without descriptors."""
    marks = str(FORTRAN.get("marks_temporaries", False)).lower()
    lines = [f"ChoiceBuffers buffers(Until::{until(call)}, {marks});"]
    for buffer in filter(is_buffer, call.parameters):
        lines += kind_check(call, buffer)
        method, parts = treatment(call, buffer)
        lines.append(f"const auto {buffer.name}_in_c = buffers.{method};")
        arguments = arguments | {name: f"{buffer.name}_in_c{part}" for name, part in parts.items()}
    lines += [f"if (buffers.has_failed()) return ierror.set({report(call)});",
              f"const int code = PMS_C({call.name})({', '.join(arguments.values())});"]
    if makes_request(call) and FORTRAN.get("marks_temporaries"):
        lines.append("if (code == MPI_SUCCESS) buffers.leave_to(*request);")
    elif makes_request(call):
        lines.append(f"if (code == MPI_SUCCESS && !buffers.leave_to(*request)) {watching(call)}")
    elif watching(call) and not FORTRAN.get("marks_temporaries"):
        lines.append(f"if (code == MPI_SUCCESS) {watching(call)}")
    return [*lines, "ierror.set(code);"]
