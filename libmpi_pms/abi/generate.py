"""Writes all that follows from the one table of calls, include/pms_mpi_table.h, for one face.

usage: PMS_FACE=openmpi generate.py WHAT OUTPUT
       PMS_FACE=openmpi generate.py header|fixed_header|module... VALUES OUTPUT
       PMS_FACE=mpich generate.py stub SYMBOLS OUTPUT

WHAT is a key of WRITERS. `constants` is a C program that writes the file VALUES, so that the
numbers in mpif.h and the modules are the library's own. `manual` is the page that lists the calls.
"""
import sys
from collections.abc import Callable
from pathlib import Path

from generator import (aliases, blocks, constants, entry_points, fortran_bindings, fortran_modules,
                       fts, header, manual, module, module_f08, stub)

WRITERS: dict[str, Callable[..., str]] = {
    "declarations": entry_points.declarations,
    "entry_points": entry_points.source, "aliases": aliases.script,
    "bindings": fortran_bindings.source, "blocks": blocks.source, "objects": constants.objects,
    "numbers": fortran_modules.numbering, "constants": constants.program, "header": header.source,
    "fixed_header": lambda values: header.source(values, checks_kinds=False),
    "module": module.source, "module_f08": module_f08.source, "manual": manual.page,
    "module_by_address": lambda values: module.source(values, has_descriptors=False),
    "fts": fts.source, "stub": stub.source}

if __name__ == "__main__":
    what, *inputs, output = sys.argv[1:]
    text = WRITERS[what](*(Path(name).read_text() for name in inputs))
    # An unchanged file keeps its date, so that nothing is compiled again.
    if not Path(output).exists() or Path(output).read_text() != text:
        Path(output).write_text(text)
