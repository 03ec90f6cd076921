"""Writes the C++ functions that Fortran calls. Each converts its arguments and calls C."""
from . import choice_buffers, fortran_modules, sizeof
from .calls import HANDLES, WITH_SHORT_ADDRESSES, Call, Parameter, subroutines
from .entry_points import refusal
from .face import EXPORTED, MPIX_CALLS, WRITTEN_BY_HAND
from .specifics import is_buffer, specifics


def length_of(call: Call, array: Parameter) -> str:
    if "eighbor" in call.name:
        return "targets(comm)" if array.name == "sendtypes" else "sources(comm)"
    return {"sendtypes": "to_buffer(address_in(sendbuf)) == MPI_IN_PLACE ? 0 : peers(comm)",
            "recvtypes": "peers(comm)", "array_of_datatypes": "*max_datatypes"}.get(
                array.name, "*incount" if call.name.endswith("some") else "*count")


def by_reference(call: Call, parameter: Parameter, conversion: str) -> str:
    """A temporary that holds what C takes a pointer to."""
    numbers = f"read_only({parameter.name})" if parameter.is_input else parameter.name
    if parameter.is_array:
        return f"Array<{conversion}>({numbers}, {length_of(call, parameter)})"
    return f"Single<{conversion}>({numbers})"


def convert(call: Call, parameter: Parameter, in_f08: bool) -> tuple[str, str]:
    """The C type that Fortran passes a pointer to, and the argument that it makes."""
    kind, name = parameter.kind, parameter.name
    by_address = parameter.is_pointer or parameter.is_array
    if kind in HANDLES:
        to_c, to_fortran = f"{HANDLES[kind]}_f2c", f"{HANDLES[kind]}_c2f"
        return "MPI_Fint", (by_reference(call, parameter, f"{to_c}, {to_fortran}") if by_address
                            else f"{to_c}(*{name})")
    if kind == "MPI_Aint" and call.name in WITH_SHORT_ADDRESSES:
        return "MPI_Fint", (by_reference(call, parameter, "widened, shortened") if by_address
                            else f"*{name}")
    if kind == "MPI_Status":
        numbers = f"read_only({name})" if parameter.is_input else name
        count = length_of(call, parameter) if parameter.is_array else "1"
        return "MPI_Fint", f"Statuses({numbers}, {count})"
    if kind == "MPI_F08_status":
        return kind, name
    if name == "buffer_addr":
        return kind, name if in_f08 else f"Discarded({name})"
    if is_buffer(parameter) and in_f08:
        return "ArrayDescriptor", name
    if kind == "char":
        return kind, (f"trimmed({name}, {name}_length).c_str()" if parameter.is_input
                      else f"TextResult({name}, {name}_length)")
    if kind == "void":
        return kind, f"to_buffer({name})"
    if name == "index" and not parameter.is_array:
        return kind, "Indices(index)"
    if name == "array_of_indices":
        return kind, "Indices(array_of_indices, outcount)"
    if name == "ranges":
        return kind, "reinterpret_cast<int(*)[3]>(ranges)"
    if name.endswith("conversion_fn"):
        return kind, f"is_null_conversion({name}) ? nullptr : {name}"
    if name.endswith("weights"):
        return kind, f"to_weights({name})"
    return kind, name if by_address else f"*{name}"


def binding(call: Call, name: str, in_f08: bool = False) -> str:
    if call.is_refused:
        declared = [f"[[maybe_unused]] MPI_Fint* {each.name}" for each in call.parameters]
        result = refusal(call, lambda each: f"{HANDLES[each.kind]}_f2c(*{each.name})")
        lines, lengths = [f"ierror.set({result});"], []
    else:
        converted = {each.name: convert(call, each, in_f08) for each in call.parameters}
        declared = [f"{kind}* {each}" for each, (kind, _) in converted.items()]
        arguments = {each: text for each, (_, text) in converted.items()}
        function = f"PMS_{'PMPI' if in_f08 else 'C'}({call.name})"
        result = f"{function}({', '.join(arguments.values())})"
        if in_f08 and any(map(is_buffer, call.parameters)):
            lines = choice_buffers.statements(call, arguments)
        elif choice_buffers.watching(call):
            lines = [f"const int code = {result};", "ierror.set(code);",
                     f"if (code == MPI_SUCCESS) {choice_buffers.watching(call)}"]
        else:
            lines = [f"ierror.set({result});"]
        lengths = [f"std::size_t {each.name}_length" for each in call.parameters
                   if each.kind == "char"]
    return (f"PMS_FORTRAN(void, {name}, ({', '.join([*declared, 'Ierror ierror', *lengths])})) {{\n"
            + "".join(f"  {line}\n" for line in lines) + "}\n")


def source() -> str:
    parts = ['#include "api/entry.hpp"\n#include "fortran/c_calls.hpp"\n'
             '#include "fortran/choice_buffers.hpp"\n#include "fortran/convert.hpp"\n'
             '#include "fortran/freed_buffers.hpp"\n'
             "using namespace pms::api;\nusing namespace pms::fortran;\n"]
    for call in subroutines():
        name = call.name.lower()
        if name not in WRITTEN_BY_HAND:
            parts.append(binding(call, name))
        if any(each.name == "baseptr" for each in call.parameters):
            parts.append(binding(call, f"{name}_cptr"))
    parts += [binding(each.call, each.name.lower(), in_f08=True) for each in specifics()
              if each.has_own_binding and each.name.lower() not in WRITTEN_BY_HAND]
    # Without a table of their arguments, these cannot find IERROR.
    parts += [f'{EXPORTED} void pmpix_{name.lower()}_() {{ refuse_fatally("MPIX_{name}"); }}\n'
              for name in MPIX_CALLS]
    return "".join([*parts, *sizeof.bindings(), *fortran_modules.definitions()])
