"""Writes the linker script that gives each function its other names.

The sources define a call as PMPI_Name, and a Fortran routine as pmpi_name_ and mpi_name_.
"""
import re
from collections.abc import Iterator

from .calls import CALLS, subroutines
from .face import EXTENSIONS, FORTRAN, MPIX_CALLS
from .fortran_bindings import written_by_hand

KEY_FUNCTIONS = [f"{owner}{name}_fn" for owner in ["", "comm_", "type_", "win_"]
                 for name in ["null_copy", "dup", "null_delete"]] + ["conversion_fn_null"]


def synonyms(names: list[str]) -> Iterator[tuple[str, str]]:
    """The name of an extension, and that of the call that it stands for."""
    for pattern, replacement in EXTENSIONS.get("synonyms", {}).items():
        yield from ((re.sub(pattern, replacement, name), name) for name in names
                    if re.match(pattern, name))


def in_c() -> Iterator[tuple[str, str]]:
    names = [name for call in CALLS for name in call.names]
    yield from ((f"MPI_{name}", f"PMPI_{name}") for name in names)
    yield from ((f"MPIX_{name}", f"PMPIX_{name}") for name in MPIX_CALLS)
    yield from ((f"{p}MPIX_{synonym}", f"PMPI_{name}") for synonym, name in synonyms(names)
                for p in ["", "P"])


def spelled(patterns: list[str], name: str, x: str, form: str = "") -> set[str]:
    return {pattern.format(p=p, P=p.upper(), x=x, X=x.upper(), name=name.lower(), form=form,
                           NAME=name.upper(), Name=name.capitalize())
            for pattern in patterns for p in ["", "p"]}


def in_fortran() -> Iterator[tuple[str, str]]:
    calls = subroutines()
    by_hand = written_by_hand()
    names = {call.name.lower() for call in calls} | by_hand | set(KEY_FUNCTIONS)
    names |= {f"{call.name.lower()}_cptr" for call in calls
              if any(each.name == "baseptr" for each in call.parameters)}
    routines = [(name, "", f"pmpi_{name}_") for name in names if not name.endswith("_f08")
                or name.startswith("status_")]
    routines += [(name, "x", f"pmpix_{name.lower()}_") for name in MPIX_CALLS]
    routines += [(synonym, "x", f"pmpi_{name.lower()}_")
                 for synonym, name in synonyms([call.name for call in calls])]
    defined = {f"{p}mpi_{name}_" for name in names for p in ["", "p"]}
    for name, x, target in routines:
        yield from ((symbol, target)
                    for symbol in spelled(["{p}mpi{x}_{name}_", *FORTRAN["spellings"]], name, x)
                    if symbol != target and symbol not in defined)
        yield from ((symbol, "mpi_pms_refusal") for form in FORTRAN.get("refused_forms", "").split()
                    for symbol in spelled(FORTRAN["refused_spellings"], name, x, form))
    yield from ((f"__mpi_f08_callbacks_MOD_mpi_{name}", f"pmpi_{name}_") for name in KEY_FUNCTIONS)
    yield from FORTRAN.get("synonyms", {}).items()


def script() -> str:
    aliases = {*in_c(), *(in_fortran() if FORTRAN else [])}
    return "".join(f"{alias} = {target};\n" for alias, target in sorted(aliases))
