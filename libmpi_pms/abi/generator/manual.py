"""Writes the page that lists which calls are supported."""
import itertools
import textwrap

from .calls import CALLS


def page() -> str:
    lines = ["# The calls", "", textwrap.fill(
        "Names are given without `MPI_`. A `*` marks a call that also has a large-count form, "
        "ending in `_c`. [Compatibility](compatibility.md#calls-that-are-not-supported) says what "
        "a call that is not supported does. This page is written by "
        "`libmpi_pms/abi/generate.py manual`, and a test holds it against the library.", 100),
        "", "| Chapter | Supported | Not supported |", "|---|---|---|"]
    for title, chapter in itertools.groupby(CALLS, lambda call: call.chapter):
        calls = list(chapter)
        cells = [" ".join(f"`{call.name}`" + "\\*" * call.has_large_form for call in calls
                          if call.is_refused == refused) for refused in (False, True)]
        lines.append(f"| {title} | {cells[0]} | {cells[1]} |")
    return "\n".join([*lines, ""])
