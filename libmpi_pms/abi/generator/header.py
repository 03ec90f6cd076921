"""Writes mpif.h, in Fortran 95.

Statements stay within columns 7 to 72 and are never continued. That is valid in both source forms,
at any line length.
"""
from . import constants, sizeof
from .face import FORTRAN
from .procedures import FUNCTIONS, GET_VERSION, predefined_callbacks

HIGHEST_RANK = 7
# With long default integers the two are ambiguous, and the compiler's error has their generic name.
INTEGER_CHECK = ["interface default_integers_need_4_bytes",
                 "subroutine pms_default_integer(i)", "integer i", "end subroutine",
                 "subroutine pms_long_integer(i)", "integer(8) i", "end subroutine",
                 "end interface"]


def source(values: str, checks_kinds: bool = True) -> str:
    checks_kinds = checks_kinds and FORTRAN.get("checks_kinds", False)
    lines = constants.declarations(values, checks_kinds) + INTEGER_CHECK * checks_kinds
    for function in FUNCTIONS:
        names = f"MPI_{function.name}, PMPI_{function.name}"
        lines += [f"{function.result} {names}", f"external {names}"]
    lines += [f"external MPI_{callback.name}" for callback in predefined_callbacks()]
    if not FORTRAN.get("runs_under_peer"):
        for prefix in ["MPI_", "PMPI_"]:
            lines += [f"interface {prefix}Get_version",
                      f"subroutine {prefix}{GET_VERSION}(version, subversion, ierror)",
                      "integer version, subversion, ierror", "end subroutine", "end interface"]
        lines += sizeof.interface("MPI_", HIGHEST_RANK)
    return "\n".join(["! PMS-MPI for Fortran, in fixed or free form.",
                      *(f"      {line}" for line in lines), ""])
