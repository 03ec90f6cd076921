"""Writes the linker script that gives each function its other names.

The sources define a call as PMPI_Name, and a Fortran routine as pmpi_name_ and mpi_name_.
"""
import itertools
import re
from collections.abc import Iterator

from .calls import CALLS, subroutines
from .face import EXTENSIONS, FORTRAN, MPIX_CALLS, WRITTEN_BY_HAND
from .specifics import specifics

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


def spelled(patterns: list[str], name: str, x: str, is_large: bool = False,
            has_buffer: bool = False) -> set[str]:
    return {pattern.format(p=p, P=p.upper(), x=x, X=x.upper(), name=name.lower(),
                           NAME=name.upper(), Name=name.capitalize(), c="_c" * is_large,
                           large="_large" * is_large, ts="ts" * has_buffer)
            for pattern in patterns for p in ["", "p"]}


def routines() -> list[tuple[str, str, str]]:
    """Those of mpif.h: the name, "x" for an extension, and the name of the function."""
    calls = subroutines()
    names = {call.name.lower() for call in calls} | set(KEY_FUNCTIONS)
    names |= {name for name in WRITTEN_BY_HAND if not re.search("_f08(ts)?$", name)}
    names |= {f"{call.name.lower()}_cptr" for call in calls
              if any(each.name == "baseptr" for each in call.parameters)}
    return [*((name, "", f"pmpi_{name}_") for name in names),
            *((name, "x", f"pmpix_{name.lower()}_") for name in MPIX_CALLS),
            *((synonym, "x", f"pmpi_{name.lower()}_")
              for synonym, name in synonyms([call.name for call in calls]))]


def in_mpi_f08() -> Iterator[tuple[str, str]]:
    patterns = FORTRAN["f08_spellings"]
    for each in specifics():
        target = f"pmpi_{(each.name if each.has_own_binding else each.base).lower()}_"
        for symbol in spelled(patterns, each.base, "", each.is_large, each.has_buffer):
            yield symbol, target
    for name in ["wtime", "wtick", "aint_add", "aint_diff", "f_sync_reg"]:
        for symbol in spelled(patterns, name, "", has_buffer=name == "f_sync_reg"):
            yield symbol, f"pmpi_{name}_"
    # Which forms an extension has is not known. Those with a buffer all refuse.
    extensions = [routine for routine in routines() if routine[1]]
    for name, x, target in extensions:
        forms = [False, True] if target.startswith("pmpix_") else [False]
        for is_large, has_buffer in itertools.product(forms, forms):
            for symbol in spelled(patterns, name, x, is_large, has_buffer):
                yield symbol, target
    yield from ((f"__mpi_f08_callbacks_MOD_mpi_{name}", f"pmpi_{name}_") for name in KEY_FUNCTIONS)


def in_fortran() -> Iterator[tuple[str, str]]:
    patterns = ["{p}mpi{x}_{name}_", *FORTRAN["spellings"]]
    aliases = {symbol: target for name, x, target in routines()
               for symbol in spelled(patterns, name, x)}
    aliases.update(in_mpi_f08())
    aliases.update((symbol, target) for target, symbols in FORTRAN["synonyms"].items()
                   for symbol in symbols.split())
    # Each function is defined under both of gfortran's names.
    return ((symbol, target) for symbol, target in aliases.items()
            if symbol != target and not (target.startswith("pmpi_") and symbol == target[1:]))


def script() -> str:
    aliases = {*in_c(), *(in_fortran() if FORTRAN else [])}
    return "".join(f"{alias} = {target};\n" for alias, target in sorted(aliases))
