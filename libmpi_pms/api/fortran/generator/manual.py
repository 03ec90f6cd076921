"""Writes the page that lists which calls are supported."""
import re
import textwrap

from .calls import HEADER, UNSUPPORTED, parse_calls


def page() -> str:
    lines = ["# The calls", "", textwrap.fill(
        "Names are given without `MPI_`. A call that is not supported exists, and raises "
        "`MPI_ERR_UNSUPPORTED_OPERATION` with its name. This page is written by "
        "`libmpi_pms/api/fortran/generate.py manual`, and a test holds it against the library.",
        100),
        "", "| Chapter | Supported | Not supported |", "|---|---|---|"]
    parts = re.split(r"^/\* ([^*\n]*?) \*/\n\n", HEADER, flags=re.M)
    for title, text in zip(parts[1::2], parts[2::2]):
        if names := [call.name for call in parse_calls(text)]:
            cells = [" ".join(f"`{name}`" for name in names if (name in UNSUPPORTED) == refused)
                     for refused in (False, True)]
            lines.append(f"| {title.split('. ')[0]} | {cells[0]} | {cells[1]} |")
    return "\n".join([*lines, ""])
