"""Writes the macro for calls that share one function of api/.

PMS_FORWARD(PMPI_Ssend, send_now, Mode::synchronous) defines that call with its signature from the
table. It returns send_now(Mode::synchronous, ...), with the call's own arguments in their order.
"""
from .calls import CALLS
from .entry_points import large_signature, makes_datatype


def macros() -> str:
    lines = ["#define PMS_FORWARD(call, function, ...) PMS_SIGNATURE_##call "
             "{ return function(__VA_ARGS__ __VA_OPT__(,) PMS_ARGUMENTS_##call); }"]
    for call in CALLS:
        names = [each.name for each in call.parameters]
        declarations = ", ".join(each.declaration for each in call.parameters)
        signature = f"{call.result} PMPI_{call.name}({declarations})"
        if call.has_large_form:
            signature = large_signature(call, "large::")
            names += ["width"] * makes_datatype(call)
        lines += [f"#define PMS_SIGNATURE_PMPI_{call.name} {signature}",
                  f"#define PMS_ARGUMENTS_PMPI_{call.name} {', '.join(names)}"]
    return "\n".join([*lines, ""])
