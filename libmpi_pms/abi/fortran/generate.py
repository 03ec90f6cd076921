"""Writes the Fortran interface from the one table of calls, mpi.h.

usage: PMS_FACE=openmpi generate.py bindings|constants|manual OUTPUT
       PMS_FACE=openmpi generate.py header|module VALUES OUTPUT

`constants` is a C program that writes the file VALUES, so that the numbers in mpif.h and the module
are the library's own. `manual` is the page that lists which calls are supported.
"""
import sys
from collections.abc import Callable
from pathlib import Path

from generator import bindings, constants, header, manual, module

WRITERS: dict[str, Callable[..., str]] = {
    "bindings": bindings.source, "constants": constants.program, "header": header.source,
    "module": module.source, "manual": manual.page}

if __name__ == "__main__":
    what, *inputs, output = sys.argv[1:]
    Path(output).write_text(WRITERS[what](*(Path(name).read_text() for name in inputs)))
