"""Writes the module mpi_f08.

It is only ever compiled for its interfaces. Its types are in a module of the name that the other
MPI gives them, for which the library has the comparisons and all else that needs a symbol.
"""
import itertools
from dataclasses import replace

from . import constants
from .calls import HANDLES, WITH_SHORT_ADDRESSES, Call, Parameter
from .choice_buffers import until
from .face import FORTRAN
from .module import BUFFER, body
from .procedures import (ADDRESS, C_POINTER, FUNCTIONS, GET_VERSION, TYPES, Argument, Procedure,
                         is_in_modules, parameters_of, predefined_callbacks, shape_of, type_of)
from .specifics import is_buffer, specifics

# The standard leaves the calls of MPI-1 that have successors out of this module.
DEPRECATED = WITH_SHORT_ADDRESSES | {"Attr_delete", "Keyval_free", "Errhandler_create",
                                     "Errhandler_get", "Errhandler_set"}
STATUS = "type(MPI_Status)"
KEPT_BUFFER = f"{BUFFER}, asynchronous"
IERROR = Argument("ierror", "integer, optional")


def argument(call: Call, parameter: Parameter) -> Argument:
    kind, shape = type_of(call, parameter), shape_of(parameter)
    if is_buffer(parameter):
        is_kept = until(call) != "return_of_call" or call.name.endswith(("_begin", "_end"))
        kind = KEPT_BUFFER if is_kept or call.name.startswith("File_i") else BUFFER
    elif parameter.name in ("baseptr", "buffer_addr"):
        kind = C_POINTER
    elif parameter.kind in ("MPI_Status", "MPI_F08_status"):
        kind, shape = STATUS, "(*)" * parameter.is_array
    elif parameter.kind in HANDLES:
        kind = f"type({parameter.kind})"
    elif "_function" in parameter.kind:
        kind = f"procedure({parameter.kind})"
    return Argument(parameter.name, kind, shape, parameter.is_input)


def declaration(each: Argument) -> list[str]:
    """Results are INOUT, for the reason that module.py gives."""
    has_intent = each.is_input if each.type.startswith(BUFFER) else "procedure" not in each.type
    intent = f", intent({'in' if each.is_input else 'inout'})" * has_intent
    return [f"{each.type}{intent} :: {each.name}{each.shape}"]


def without_intent(each: Argument) -> list[str]:
    """The standard gives callbacks none, and a program's procedure must match."""
    return [f"{each.type} :: {each.name}"]


def generics() -> list[tuple[str, Procedure]]:
    """Each specific procedure, after its generic name. MPICH 4.0 gives them all an IERROR."""
    odd = [IERROR] if FORTRAN.get("runs_under_peer") else []
    found = [(each.generic, Procedure(each.name.replace("Get_version", GET_VERSION), [
        *(argument(each.call, parameter) for parameter in parameters_of(each.call)),
        *(odd if each.base == "Pcontrol" else [IERROR])]))
        for each in specifics() if is_in_modules(each.call) and each.base not in DEPRECATED]
    found += [(each.name, replace(each, name=f"{each.name}_f08")) for each in FUNCTIONS]
    sized = [Argument("x", BUFFER, is_input=True), Argument("size"), IERROR]
    synced = [Argument("buf", KEPT_BUFFER), *odd]
    return sorted([*found, ("Sizeof", Procedure("Sizeof_f08ts", sized)),
                   ("F_sync_reg", Procedure("F_sync_reg_f08ts", synced))],
                  key=lambda pair: pair[0])


def predefined() -> list[Procedure]:
    """Those of the module mpi, with typed handles and with addresses for buffers."""
    types = {name: f"type(MPI_{kind})" for kind, names in [
        ("Comm", "comm oldcomm"), ("Datatype", "datatype oldtype"), ("Win", "win oldwin")]
        for name in names.split()} | dict.fromkeys(["userbuf", "filebuf"], f"{C_POINTER}, value")
    typed = [replace(each, arguments=[replace(one, type=types.get(one.name, one.type))
                                      for one in each.arguments])
             for each in predefined_callbacks() if each.name.count("_") > 1
             and not each.name.startswith("NULL")]
    return [*typed, with_large("count", typed[-1])]


def with_large(count: str, procedure: Procedure) -> Procedure:
    return Procedure(f"{procedure.name}_c", [
        replace(each, type=TYPES["MPI_Count"]) if each.name == count else each
        for each in procedure.arguments])


def abstract_interfaces() -> list[Procedure]:
    like = {each.name: each.arguments for each in predefined()}
    state, code = Argument("extra_state", ADDRESS), Argument("ierror")
    datatype = Argument("datatype", "type(MPI_Datatype)")
    operator = Procedure("User_function", [
        *(Argument(name, f"{C_POINTER}, value") for name in ["invec", "inoutvec"]),
        Argument("len"), datatype])
    conversion = Procedure("Datarep_conversion_function", like["CONVERSION_FN_NULL"])
    return [
        operator, with_large("len", operator), conversion, with_large("count", conversion),
        *(Procedure(f"{owner}_{action}_attr_function", like[f"{owner.upper()}_NULL_{name}_FN"])
          for owner in ["Comm", "Type", "Win"]
          for action, name in [("copy", "COPY"), ("delete", "DELETE")]),
        *(Procedure(f"{owner}_errhandler_function",
                    [Argument(owner.lower(), f"type(MPI_{owner})"), Argument("error_code")])
          for owner in ["Comm", "File", "Win", "Session"]),
        Procedure("Grequest_query_function", [state, Argument("status", STATUS), code]),
        Procedure("Grequest_free_function", [state, code]),
        Procedure("Grequest_cancel_function", [state, Argument("complete", "logical"), code]),
        Procedure("Datarep_extent_function", [datatype, Argument("extent", ADDRESS), state, code])]


def types_module(name: str, values: str) -> list[str]:
    lines, functions = [f"module {name}", "implicit none"], []
    for kind in HANDLES:
        lines += [f"type, bind(C) :: {kind}", "integer :: MPI_VAL", "end type"]
        for pattern, operator in [*FORTRAN["modules"]["comparisons"].items()][:2]:
            function = pattern.split("_MOD_")[1].format(kind=kind.removeprefix("MPI_").lower())
            operator = operator.replace("!", "/")
            lines += [f"interface operator({operator})", f"module procedure {function}",
                      "end interface", f"private :: {function}"]
            functions += [f"elemental logical function {function}(a, b)",
                          f"type({kind}), intent(in) :: a, b",
                          f"{function} = a%MPI_VAL {operator} b%MPI_VAL", "end function"]
    for each in constants.parse(values):
        value = f"{each.handle}({each.checked_value})" if each.handle else each.value
        kind = f"type({each.handle})" if each.handle else each.type
        lines.append(f"{kind}, parameter :: {each.name} = {value}")
    lines += [f"logical, parameter :: {each} = .true." for each in constants.ABILITIES]
    members = ["integer :: MPI_SOURCE, MPI_TAG, MPI_ERROR",
               "integer, private :: hidden(MPI_STATUS_SIZE - 3)"]
    source_is_first = constants.Constant("MPI_SOURCE", "1") in constants.parse(values)
    lines += ["type, bind(C) :: MPI_Status", *(members if source_is_first else members[::-1]),
              "end type"]
    for sentinel, (kind, shape) in constants.SENTINELS.items():
        if "STATUS" in sentinel:
            kind, shape = STATUS, "(1)" * ("," in shape)
        label = constants.f08_symbol(sentinel)
        lines.append(f'{kind}, bind(C, name="{label}"), target :: MPI_{sentinel}{shape}')
    return [*lines, "contains", *functions, "end module"]


def source(values: str) -> str:
    types = FORTRAN["modules"]["types"][0]
    lines = [*types_module(types, values), "module mpi_f08", f"use {types}", "implicit none"]
    for opening, procedures in [("abstract interface", abstract_interfaces()),
                                ("interface", predefined())]:
        lines += [opening, *(line for each in procedures
                             for line in body("MPI_", each, without_intent)), "end interface"]
    for name, pairs in itertools.groupby(generics(), lambda pair: pair[0]):
        procedures = [procedure for _, procedure in pairs]
        profiling = "PMPIR_" if FORTRAN.get("runs_under_peer") and name != "Sizeof" else "PMPI_"
        for prefix, specific in [("MPI_", "MPI_"), ("PMPI_", profiling)]:
            lines += [f"interface {prefix}{name}",
                      *(line for each in procedures for line in body(specific, each, declaration)),
                      "end interface"]
    return "\n".join([*lines, "end module", ""])
