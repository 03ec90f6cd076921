"""The table of calls: what mpi.h declares, and what its C types leave unsaid."""
import re
from dataclasses import dataclass

from .face import API, HEADER

UNSUPPORTED = set(re.findall(r"^PMS_UNSUPPORTED\((\w+)", (API / "unsupported.cpp").read_text(),
                             re.M))
# Each handle's type, and how the names of its conversions begin.
HANDLES = {f"MPI_{kind}": f"PMPI_{kind.replace('Datatype', 'Type')}" for kind in
           "Comm Datatype Group Op Request Message Errhandler Info File Win".split()}
# In Fortran these MPI-1 calls have default integers where C has addresses or pointers.
WITH_SHORT_ADDRESSES = {"Address", "Type_hvector", "Type_hindexed", "Type_struct", "Type_extent",
                        "Type_lb", "Type_ub", "Keyval_create", "Attr_put", "Attr_get"}
# Inputs that C does not mark as const.
UNMARKED_INPUTS = {
    "Cancel": "request", "Group_range_incl": "ranges", "Group_range_excl": "ranges",
    "Type_hindexed": "array_of_blocklengths array_of_displacements",
    "Type_struct": "array_of_blocklengths array_of_displacements array_of_types",
    "Comm_spawn": "argv", "Comm_spawn_multiple": "array_of_commands array_of_argv",
    **{f"{owner}_set_attr": "attribute_val" for owner in ["Comm", "Type", "Win"]},
    "Attr_put": "attribute_val"}


@dataclass(frozen=True)
class Parameter:
    kind: str
    name: str
    is_pointer: bool = False
    is_array: bool = False
    is_input: bool = False


@dataclass(frozen=True)
class Call:
    result: str
    name: str
    parameters: list[Parameter]


def parse_parameter(call: str, words: str) -> Parameter:
    kind, name = re.findall(r"[A-Za-z_]\w*", words.replace("const ", ""))
    is_pointer, is_array = "*" in words, "[" in words
    is_input = ("const " in words or not (is_pointer or is_array) or name == "extra_state"
                or name in UNMARKED_INPUTS.get(call, "").split())
    return Parameter(kind, name, is_pointer, is_array, is_input)


def parse_calls(text: str) -> list[Call]:
    return [Call(result, name, [parse_parameter(name, words) for words in parameters.split(",")
                                if words.strip() not in ("void", "...")])
            for result, name, parameters in
            re.findall(r"^PMS_CALL\((\w+),\s+(\w+),\s+\((.*?)\)\);", text, re.S | re.M)]


def subroutines() -> list[Call]:
    """The calls that are subroutines in Fortran."""
    return [call for call in parse_calls(HEADER)
            if call.result == "int" and not re.search("^T_|_c2f|_f2c", call.name)]
