"""Writes the procedures such as MPI_Isend_fts, to which the module mpi passes descriptors.

Each hands a plain array to the routine of mpif.h, so that tools which replace that routine see the
call. Any other array goes to the procedure of mpi_f08, whose handles have the same bytes.
"""
from .calls import Call, subroutines
from .choice_buffers import until
from .face import FORTRAN
from .specifics import is_buffer


def calls() -> list[Call]:
    """Those that use a buffer after they have returned, when a compiler's copy would be gone."""
    return [call for call in subroutines() if any(map(is_buffer, call.parameters))
            and until(call) != "return_of_call" and call.name != "Free_mem"]


def procedure(call: Call) -> str:
    name = f"mpi_{call.name.lower()}"
    names = [*(each.name for each in call.parameters), "ierror"]
    buffers = [each.name for each in call.parameters if is_buffer(each)]

    def listed(buffer: str, other: str = "{}") -> str:
        return ", ".join((buffer if each in buffers else other).format(each) for each in names)

    if FORTRAN.get("runs_under_peer"):
        visibility, plain, described = "hidden", f"{name}_", "for_mpich({})"
    else:
        visibility, described = "default", "{}"
        plain = f'first_definition<{name}_, true>("{name}_")'
    # A program gets all these procedures, and MPICH 4.0 lacks some of the later calls.
    weak = ", gnu::weak" if call.is_later and FORTRAN.get("runs_under_peer") else ""
    declared = listed("ArrayDescriptor* {}", "void* {}")
    start = f'[[gnu::visibility("{visibility}")]] void {name}_fts'
    return "\n".join([
        f'[[gnu::visibility("default"){weak}]] void {name}_({listed("void*", "void*")}),',
        f"    {name}_f08ts_({declared});",
        f"{start}_({declared}) {{",
        f"  if ({' && '.join(f'is_plain(*{each})' for each in buffers)})",
        f"    return {plain}({listed('{}->first')});",
        f"  {name}_f08ts_({listed(described)});", "}",
        *(f'[[gnu::alias("{name}_fts_")]] {start}{end}({declared});' for end in ["", "__"]), ""])


def source() -> str:
    headers = ["fts"] if FORTRAN.get("runs_under_peer") else ["c_calls", "fts"]
    return "".join([*(f'#include "fortran/{name}.hpp"\n' for name in headers),
                    'using namespace pms::fortran;\nextern "C" {\n', *map(procedure, calls()),
                    "}\n"])
