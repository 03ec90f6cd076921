"""Writes the page that lists which calls are supported."""
import re
import textwrap

from .calls import UNSUPPORTED, parse_calls
from .face import FOLDER, HEADER, SETTINGS


def row(title: str, supported: list[str], refused: list[str]) -> str:
    cells = [" ".join(f"`{name}`" for name in names) for names in (supported, refused)]
    return f"| {title} | {cells[0]} | {cells[1]} |"


def page() -> str:
    lines = ["# The calls", "", textwrap.fill(
        "Names are given without `MPI_`. A call that is not supported exists, and raises "
        "`MPI_ERR_UNSUPPORTED_OPERATION` with its name. This page is written by "
        "`libmpi_pms/abi/fortran/generate.py manual`, and a test holds it against the library.",
        100),
        "", "| Chapter | Supported | Not supported |", "|---|---|---|"]
    parts = re.split(r"^/\* ([^*\n]*?) \*/\n\n", HEADER, flags=re.M)
    for title, text in zip(parts[1::2], parts[2::2]):
        if names := [call.name for call in parse_calls(text)]:
            lines.append(row(title.split(". ")[0],
                             [name for name in names if name not in UNSUPPORTED],
                             [name for name in names if name in UNSUPPORTED]))
    for name, title in SETTINGS["undeclared_calls"].items():
        source = (FOLDER / name).read_text()
        lines.append(row(title, re.findall(r"^\S+ PMPI_(\w+)\(", source, re.M),
                         re.findall(r"^PMS_REFUSED\(MPI_(\w+)", source, re.M)))
    return "\n".join([*lines, ""])
