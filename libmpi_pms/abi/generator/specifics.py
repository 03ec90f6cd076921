"""The specific procedures of mpi_f08, which stand behind its generic names."""
from dataclasses import dataclass, replace

from .calls import CALLS, MARKS, Call, Parameter, subroutines
from .face import FORTRAN, WRITTEN_BY_HAND

# Arguments that are `void*` in C, but no buffers in Fortran.
NOT_BUFFERS = {"attribute_val", "extra_state", "baseptr", "buffer_addr", "logical_true",
               "logical_false"}
# A function's type cannot select among specifics, so these large-count forms keep their names.
NAMED_LARGE_FORMS = {"Op_create_c", "Register_datarep_c"}


def is_buffer(parameter: Parameter) -> bool:
    return parameter.kind == "void" and parameter.name not in NOT_BUFFERS


@dataclass(frozen=True)
class Specific:
    call: Call  # What it calls in C.

    @property
    def is_large(self) -> bool:
        return self.call.name.endswith("_c")

    @property
    def base(self) -> str:
        return self.call.name.removesuffix("_c")

    @property
    def generic(self) -> str:
        return self.call.name if self.call.name in NAMED_LARGE_FORMS else self.base

    @property
    def has_buffer(self) -> bool:
        return any(map(is_buffer, self.call.parameters))

    @property
    def name(self) -> str:
        return f"{self.call.name}_f08{'ts' * self.has_buffer}"

    @property
    def has_own_binding(self) -> bool:
        """The others take what the routines of mpif.h do, and are the same functions."""
        returns_address = any(each.name == "buffer_addr" for each in self.call.parameters)
        is_separate = (FORTRAN.get("f08_is_separate", False)
                       and self.base.lower() not in WRITTEN_BY_HAND)
        return not self.call.is_refused and (self.is_large or self.has_buffer or returns_address
                                             or is_separate or self.name.lower() in WRITTEN_BY_HAND)


def large_form(call: Call) -> Call:
    def widened(parameter: Parameter) -> Parameter:
        kinds = [kinds for mark, kinds in MARKS.items() if mark in parameter.declaration]
        return replace(parameter, kind=kinds[0][1]) if kinds else parameter

    return replace(call, name=f"{call.name}_c", parameters=[*map(widened, call.parameters)])


def specifics() -> list[Specific]:
    """An address and a large count are one kind in Fortran, so only a default integer can make a
    large-count form differ.
    """
    calls = subroutines()
    calls += [large_form(call) for call in calls if call.has_large_form and any(
        each.kind == "int" and "PMS_" in each.declaration for each in call.parameters)]
    calls += [call for call in CALLS if call.name.endswith("_c")]
    return [*map(Specific, calls)]
