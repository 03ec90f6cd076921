"""Looks at the interfaces in Fortran's modules."""
import gzip
import re
from pathlib import Path

from harness import BUILD, output, run

PMSFORT = BUILD / "bin/pmsfort"
OURS = BUILD / "lib/pms-mpi/fortran"


def module_of(compiler, name):
    folders = [Path(word[2:]) for word in output(compiler, "-show").split() if word[:2] == "-I"]
    return next(folder / name for folder in folders if (folder / name).exists())


def arguments_in(module):
    """By routine: the keyword, type and rank of each argument.

    A symbol in gfortran's file is a number, three names and lists.
    """
    text = " ".join(gzip.decompress(module.read_bytes()).decode().split())
    text = text.replace("( ", "(").replace(" )", ")")
    names = dict(re.findall(r"(\d+) '(\w+)' '\w*' '\w*' \d+ \(\(", text))
    dummies = {}
    for number, kind, size, shape in re.findall(
            r"(\d+) '\w+' '' '' \d+ \(\(\w+ [^()]*\) \(\) \((\w+) (\d+) .*?\) \d+ 0 "
            r"\([\d ]*\) \((\d+ 0 ASSUMED_RANK|\d*)", text):
        dummies[number] = (names[number], names[size] if kind == "DERIVED" else kind + size, shape)
    routines = re.findall(r"'(p?mpi_\w+)' '\w*' '\w*' \d+ \(\(PROCEDURE [^()]*\) \(\) "
                          r"\([^()]*\(\)\) \d+ 0 \(([\d ]+)\)", text)
    return {routine: [dummies[number] for number in numbers.split()]
            for routine, numbers in routines}


def keywords_in(module):
    return {routine: [keyword for keyword, _, _ in arguments]
            for routine, arguments in arguments_in(module).items() if routine.startswith("mpi_")}


def check_refused(declarations, mistakes):
    """The compiler's error for each call must contain its cause."""
    lines = [declarations, *(f"call {call}" for call in mistakes), "end"]
    Path("wrong.f90").write_text("\n".join(lines))
    result = run(PMSFORT, "-fsyntax-only", "-fdiagnostics-plain-output", "wrong.f90")
    errors = dict(re.findall(r"^wrong.f90:(\d+):\S+ Error: (.*)", result.stderr, re.M))
    for line, (call, cause) in enumerate(mistakes.items(), 2):
        assert cause in errors.get(str(line), ""), (call, result.stderr)
