"""MPI_Sizeof, which is a subroutine for each type and rank."""
from dataclasses import dataclass

from .face import EXPORTED, FORTRAN, PROCESSOR

HIGHEST_RANK = 15


@dataclass(frozen=True)
class Type:
    label: str
    name: str
    kind: int
    bytes: int


TYPES = [Type("character", "character", 1, 1), Type("logical", "logical", 4, 4),
         *(Type(f"int{8 * kind}", "integer", kind, kind) for kind in [1, 2, 4, 8, 16]),
         *(Type(f"{name}{8 * kind}", name, kind, parts * (16 if kind == 10 else kind))
           for name, parts in [("real", 1), ("complex", 2)] for kind in [4, 8, 10, 16])]


def specific(of: Type, rank: int) -> str:
    pattern: str = FORTRAN["sizeof_name"]
    return pattern.format(type=of.label, shape=f"r{rank}" if rank else "scalar")


def interface(prefix: str, highest_rank: int) -> list[str]:
    lines = [f"interface {prefix}Sizeof"]
    if "sizeof_name" not in FORTRAN:  # mpich/support.cpp has this one.
        return [*lines, f"subroutine {prefix}Sizeof_f08ts(x, size, ierror)",
                "type(*), intent(in) :: x(..)", "integer size, ierror", "end subroutine",
                "end interface"]
    for of in TYPES:
        if of.kind == 10 and PROCESSOR != "x86_64":
            continue
        # Options such as -freal-4-real-8 give two of these the same type. The one that has been
        # changed then gets another kind of SIZE, so that they can still be told apart.
        size = "integer" if of.name == "character" else (
            f"integer(4 + 4 * min(1, abs(kind(x) - {of.kind})))")
        for rank in range(highest_rank + 1):
            shape = f"({'1,' * (rank - 1)}*)" if rank else ""
            declared = of.name if of.name == "character" else f"{of.name}({of.kind})"
            lines += [f"subroutine {prefix}{specific(of, rank)}(x, size, ierror)",
                      f"{declared}, intent(in) :: x{shape}", f"{size} size", "integer ierror",
                      "end subroutine"]
    return [*lines, "end interface"]


def bindings() -> list[str]:
    body = ("(void*, MPI_Fint* size, Ierror ierror)",
            "{{\n  *size = {};\n  ierror.set(MPI_SUCCESS);\n}}\n")
    if "sizeof_name" not in FORTRAN:
        return [f"{EXPORTED} void __mpi_sizeofs_MOD_mpi_sizeof_{name}{shape}{body[0]} "
                + body[1].format(size)
                for name, size in FORTRAN["sizeof"].items() for shape in ["", "v"]]
    return [f"PMS_FORTRAN(void, {specific(of, rank)}, {body[0]}) " + body[1].format(of.bytes)
            for of in TYPES for rank in range(HIGHEST_RANK + 1)]
