"""The named constants and sentinels, which mpif.h and the modules share."""
import re
from dataclasses import dataclass

from .calls import HANDLES
from .face import FORTRAN as SETTINGS, HEADER

# The kinds come first, because declarations use them.
FORTRAN_ONLY = {
    "MPI_INTEGER_KIND": "sizeof(MPI_Fint)", "MPI_ADDRESS_KIND": "sizeof(MPI_Aint)",
    "MPI_OFFSET_KIND": "sizeof(MPI_Offset)", "MPI_COUNT_KIND": "sizeof(MPI_Count)",
    "MPI_STATUS_SIZE": "sizeof(MPI_Status) / sizeof(MPI_Fint)",
    **{name: f"offsetof(MPI_Status, {name}) / sizeof(MPI_Fint) + 1"
       for name in ["MPI_SOURCE", "MPI_TAG", "MPI_ERROR"]}}
# Only mpi_f08 has them.
ABILITIES = ["MPI_SUBARRAYS_SUPPORTED", "MPI_ASYNC_PROTECTS_NONBLOCKING"]
# They lie in common blocks, and are known by their addresses.
SENTINELS = {
    "BOTTOM": ("integer", ""), "IN_PLACE": ("integer", ""), "UNWEIGHTED": ("integer", "(1)"),
    "WEIGHTS_EMPTY": ("integer", "(1)"), "ERRCODES_IGNORE": ("integer", "(1)"),
    "BUFFER_AUTOMATIC": ("integer", ""),
    "STATUS_IGNORE": ("integer", "(MPI_STATUS_SIZE)"),
    "STATUSES_IGNORE": ("integer", "(MPI_STATUS_SIZE, 1)"),
    "ARGV_NULL": ("character", "(1)"), "ARGVS_NULL": ("character", "(1, 1)")}

# The datatypes whose Fortran type a compiler's option can widen, by a literal of that type and its
# usual greatest exponent. Programs mean either size by them then, so their numbers change to ones
# that openmpi/extensions.cpp refuses. The intrinsics here have names that no program would use.
WIDENED_WITH = {f"MPI_{name}": test for test, names in {
    ("0.", 128): "REAL COMPLEX 2REAL 2COMPLEX",
    ("0d0", 1024): "DOUBLE_PRECISION DOUBLE_COMPLEX 2DOUBLE_PRECISION 2DOUBLE_COMPLEX",
    ("0._4", 128): "REAL4 COMPLEX8", ("0._8", 1024): "REAL8 COMPLEX16"}.items()
    for name in names.split()}


@dataclass(frozen=True)
class Constant:
    name: str
    value: str
    handle: str = ""  # Its type in mpi_f08, if it is one.

    @property
    def type(self) -> str:
        return "integer(MPI_OFFSET_KIND)" if self.name == "MPI_DISPLACEMENT_CURRENT" else "integer"

    @property
    def checked_value(self) -> str:
        if self.name not in WIDENED_WITH or not SETTINGS.get("checks_kinds"):
            return self.value
        literal, exponent = WIDENED_WITH[self.name]
        return f"{self.value}+65536*(maxexponent({literal})-{exponent})"


def expressions() -> dict[str, str]:
    """The value of each integer constant, in C. A Fortran string has no final null."""
    values = dict(FORTRAN_ONLY)
    # Those with MPI_F_ tell C about Fortran's status.
    number = r"(?:\(\(MPI_Offset\))?\(?-?\d\w*\)*"
    for name in re.findall(rf"#define (MPI_(?!F_)\w+) {number}$", HEADER, re.M):
        values[name] = f"{name} - 1" if name.startswith("MPI_MAX_") else name
    for name in SETTINGS.get("shifted_keys", "").split():
        values[f"MPI_{name}"] += " + 1"
    for members in re.findall(r"^enum {(.*?)};", HEADER, re.S | re.M):
        values.update({name: name for name in re.findall(r"O?MPI_\w+", members)})
    # The tool interface is not for Fortran, and these names are too long for Fortran 95.
    return {name: value for name, value in values.items() if not name.startswith("MPI_T_CB_")}


def program() -> str:
    """A C program that writes a line for each Constant to the file that it is given."""
    numbers = ", ".join(f"{kind}: {prefix}_c2f" for kind, prefix in HANDLES.items())
    types = ", ".join(f'{kind}: "{kind}"' for kind in HANDLES)
    if start := SETTINGS.get("handle_starts_with"):
        handles = [(name, f"NUMBER({name})", f"TYPE({name})")
                   for name in re.findall(rf"#define (MPI_\w+) {re.escape(start)}", HEADER)]
    else:
        handles = [(name, f"{HANDLES[kind]}_c2f({name})", f'"{kind}"') for name, kind in
                   re.findall(r"#define (MPI_\w+) \(\((\w+)\)", HEADER) if kind in HANDLES]
    return "\n".join([
        "#include <mpi.h>", "#include <stddef.h>", "#include <stdio.h>",
        f"#define NUMBER(it) _Generic(it, {numbers})(it)",
        f"#define TYPE(it) _Generic(it, {types})",
        "int main(int argc, char** argv) {", "MPI_Init(&argc, &argv);",
        'if (!freopen(argv[1], "w", stdout)) return 1;',
        *(f'printf("{name} %d\\n", (int)({value}));' for name, value in expressions().items()),
        *(f'printf("{name} %d %s\\n", {number}, {kind});' for name, number, kind in handles),
        "return MPI_Finalize();", "}", ""])


def objects() -> str:
    """Defines the predefined objects that Open MPI's header declares."""
    return "".join(re.findall(r"^PMS_EXPORT extern (struct [^;]*;\n)", HEADER, re.M))


def parse(values: str) -> list[Constant]:
    """`values` is what the program wrote."""
    return [Constant(*line.split()) for line in values.splitlines()]


def common_blocks() -> dict[str, list[str]]:
    """The sentinels in each."""
    if "blocks" in SETTINGS:
        return {block: names.split() for block, names in SETTINGS["blocks"].items()}
    return {SETTINGS["common_block_prefix"] + name.lower(): [name] for name in SENTINELS}


def declarations(values: str, checks_kinds: bool = True) -> list[str]:
    constants = [(each.type, each.name, each.checked_value if checks_kinds else each.value)
                 for each in parse(values)]
    constants += [("logical", name, ".false.") for name in ABILITIES]
    lines = []
    for kind, name, value in constants:
        lines += [f"{kind} {name}", f"parameter ({name}={value})"]
    lines += [f"{kind} MPI_{name}{shape}" for name, (kind, shape) in SENTINELS.items()]
    return lines + [f"common /{block}/ MPI_{name}" for block, names in common_blocks().items()
                    for name in names]


def f08_symbol(sentinel: str) -> str:
    symbols = (SETTINGS.get("f08_sentinels")
               or {"others": SETTINGS["common_block_prefix"] + "{name}_"})
    pattern: str = symbols.get(sentinel, symbols["others"])
    return pattern.format(name=sentinel.lower())
