"""Writes the module mpi."""
import textwrap
from collections.abc import Callable
from dataclasses import replace

from . import constants, fts, sizeof
from .procedures import (C_POINTER, CHOICE, EXTERNAL, GET_VERSION, Argument, Procedure,
                         predefined_callbacks, routines, subroutine_for)

# Without TARGET, gfortran takes it that the library forgets the address when the call returns.
BUFFER = "type(*), dimension(..), target"


def declaration(argument: Argument) -> list[str]:
    """A buffer has no intent, since MPI may use it after the call. A result is INOUT, since OUT
    lets the compiler drop the value that it had. That would break the usual
    MPI_Error_string(ierror, text, length, ierror), and calls that may leave a result as it is.
    """
    if argument.type == EXTERNAL:
        return [f"external :: {argument.name}"]
    if argument.type == CHOICE:
        return [f"!GCC$ ATTRIBUTES NO_ARG_CHECK :: {argument.name}",
                f"type(*) :: {argument.name}(*)"]
    intent = "in" if argument.is_input else "inout"
    return [f"{argument.type}, intent({intent}) :: {argument.name}{argument.shape}"]


def body(prefix: str, procedure: Procedure,
         declare: Callable[[Argument], list[str]] = declaration) -> list[str]:
    name, arguments = prefix + procedure.name, procedure.arguments
    unit = "function" if procedure.result else "subroutine"
    heading = f"{unit} {name}({', '.join(each.name for each in arguments)})"
    lines = [" &\n".join(textwrap.wrap(heading, 100))]
    if any(each.type.startswith(C_POINTER) for each in arguments):
        lines.append("use, intrinsic :: iso_c_binding, only: c_ptr")
    lines += ["import", "implicit none"]
    lines += [line for each in arguments for line in declare(each)]
    if procedure.result:
        lines.append(f"{procedure.result} :: {name}")
    return [*lines, f"end {unit}"]


def interface(prefix: str, procedure: Procedure) -> list[str]:
    """It is generic only where the symbol has another name, or memory may be returned as a
    TYPE(C_PTR). A generic name would not let an element or an array of another rank stand for an
    array.
    """
    if procedure.name == "Get_version":
        return [f"interface {prefix}Get_version",
                *body(prefix, replace(procedure, name=GET_VERSION)), "end interface"]
    if all(each.name != "baseptr" for each in procedure.arguments):
        return ["interface", *body(prefix, procedure), "end interface"]
    with_pointer = Procedure(f"{procedure.name}_cptr", [
        replace(each, type=C_POINTER) if each.name == "baseptr" else each
        for each in procedure.arguments])
    return [f"interface {prefix}{procedure.name}", *body(prefix, procedure),
            *body(prefix, with_pointer), "end interface"]


def with_descriptor(argument: Argument) -> list[str]:
    return [f"{BUFFER} :: {argument.name}"] if argument.type == CHOICE else declaration(argument)


def fts_module(values: str) -> list[str]:
    """The module mpi renames these procedures, and so needs no generic names for them."""
    lines = ["module pms_mpi_fts", "implicit none",
             *(f"integer, parameter :: {each.name} = {each.value}"
               for each in constants.parse(values) if each.name.endswith("_KIND")), "interface"]
    for each in map(subroutine_for, fts.calls()):
        lines += body("MPI_", replace(each, name=f"{each.name}_fts"), with_descriptor)
    return [*lines, "end interface", "end module"]


def source(values: str, has_descriptors: bool = True) -> str:
    """gfortran cannot make a descriptor for a dummy argument that is itself TYPE(*) and has none,
    as a profiling layer's buffer is. So the names with PMPI_ always take addresses.
    """
    renamed = [call.name for call in fts.calls() if has_descriptors]
    lines = [*(fts_module(values) if has_descriptors else []), "module mpi",
             *(f"use pms_mpi_fts, only: MPI_{name}_fts, MPI_{name} => MPI_{name}_fts"
               for name in renamed), "implicit none", *constants.declarations(values)]
    for prefix in ["MPI_", "PMPI_"]:
        lines += [line for each in routines() if prefix == "PMPI_" or each.name not in renamed
                  for line in interface(prefix, each)]
        lines += sizeof.interface(prefix, sizeof.HIGHEST_RANK)
    lines += [line for each in predefined_callbacks() for line in interface("MPI_", each)]
    return "\n".join([*lines, "end module", ""])
