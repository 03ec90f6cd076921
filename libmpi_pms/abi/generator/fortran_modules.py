"""Writes what gfortran would have put into a library for the compiled modules of another MPI.

Programs import these although they call no MPI routine by them: each handle's type, with its
comparisons, and the named constants of those types.
"""
import re

from .calls import HANDLES
from .face import EXPORTED, FORTRAN, HEADER, SETTINGS

# What gfortran knows of a derived type at run time.
TYPE_TABLE = """struct TypeTable {
  int hash;
  std::size_t bytes;
  void* parent;
  const void* initial_value;
  void (*copy)(const void* from, void* to);
  void* finalizers[2];
};
"""
# Other names of the same handles.
SYNONYMS = {"LONG_LONG": "LONG_LONG_INT", "C_FLOAT_COMPLEX": "C_COMPLEX",
            "CXX_COMPLEX": "CXX_FLOAT_COMPLEX"}


def numbered() -> list[tuple[str, str, int]]:
    return [(kind, name, number) for kind, names in SETTINGS["numbers"].items()
            for number, name in enumerate(names.split())]


def numbering() -> str:
    """Statements that give the library's own handles the same numbers."""
    return "".join(f"number<{kind}>(MPI_{name}, {number});\n" for kind, name, number in numbered())


def handle_values() -> dict[str, str]:
    if "numbers" in SETTINGS:
        values = {name: str(number) for _, name, number in numbered()}
        return values | {synonym: values[name] for synonym, name in SYNONYMS.items()}
    found = re.findall(r"#define MPI_(\w+) \(\((\w+)\)(\w+)\)", HEADER)
    return {name: f"MPI_Fint({value})" for name, kind, value in found if kind in HANDLES}


def type_hash(name: str) -> int:
    """SELECT TYPE compares this with a number that gfortran has put into the program."""
    value = 0
    for letter in name.encode():
        value = (value * 65599 + letter) % 2**32
    return value % 10**8


def derived_type(module: str, home: str, name: str, size: str, value: int) -> list[str]:
    def symbol(part: str) -> str:
        return f"__{module}_MOD___{part}_{home}_{name}"

    return [f"{EXPORTED} void {symbol('copy')}(const void* from, void* to) "
            f"{{ std::memcpy(to, from, {size}); }}\n",
            f"{EXPORTED} const char {symbol('def_init')}[{size}] = {{}};\n",
            f"{EXPORTED} const TypeTable {symbol('vtab')} = {{{value}, {size}, nullptr, "
            f"{symbol('def_init')}, {symbol('copy')}}};\n"]


def definitions() -> list[str]:
    modules = FORTRAN["modules"]
    parts = [TYPE_TABLE]
    kinds = [kind.removeprefix("MPI_").lower() for kind in HANDLES]
    for module in modules["types"]:
        for kind in [*kinds, "status"]:
            size = "sizeof(MPI_Status)" if kind == "status" else "sizeof(MPI_Fint)"
            parts += derived_type(module, module, f"Mpi_{kind}", size,
                                  type_hash(f"{module}_Mpi_{kind}"))
        for pointer in ["C_ptr", "C_funptr"]:
            parts += derived_type(module, "__iso_c_binding", pointer, "sizeof(void*)", 0)
        parts += [f"{EXPORTED} int __{pattern.format(module=module, kind=kind)}"
                  f"(const MPI_Fint* a, const MPI_Fint* b) {{ return *a {operator} *b; }}\n"
                  for pattern, operator in modules["comparisons"].items() for kind in kinds]
    # In MPICH a handle is the same number in C, and a status has the same bytes.
    parts += [f"{EXPORTED} MPI_Fint {pattern.format(kind=kind)}(MPI_Fint it) {{ return it; }}\n"
              for pattern in modules.get("conversions", []) for kind in kinds if kind != "file"]
    parts += [f"{EXPORTED} void {symbol}(void* to, const void* from) "
              "{ std::memcpy(to, from, sizeof(MPI_Status)); }\n"
              for symbol in modules.get("status_assignments", [])]
    for name, value in handle_values().items():
        names = {"name": name.lower(), "short_name": name.lower().removesuffix("_t")}
        parts += [f"{EXPORTED} const MPI_Fint {pattern.format(**names)} = {value};\n"
                  for pattern in modules["constants"]]
    return parts
