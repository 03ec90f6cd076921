"""The table of calls: what pms_mpi_table.h declares, and what its C types leave unsaid."""
import re
from dataclasses import dataclass

from .face import ABI

TABLE = (ABI / "../../include/pms_mpi_table.h").read_text()
# The calls that exist and refuse are these chapters of the table.
REFUSED_CHAPTERS = {"Dynamic processes"}
SUPPORTED_ANYWAY = {"Comm_get_parent", "Comm_disconnect"}
# What a mark of the table stands for in a call, and in its large-count form.
MARKS = {"PMS_COUNT": ("int", "MPI_Count"), "PMS_DISP": ("int", "MPI_Aint"),
         "PMS_BYTES": ("MPI_Aint", "MPI_Count")}
# Each handle's type, and how the names of its conversions begin.
HANDLES = {f"MPI_{kind}": f"PMPI_{kind.replace('Datatype', 'Type')}" for kind in
           "Comm Datatype Group Op Request Message Errhandler Info File Win Session".split()}
# In Fortran these MPI-1 calls have default integers where C has addresses or pointers.
WITH_SHORT_ADDRESSES = {"Address", "Type_hvector", "Type_hindexed", "Type_struct", "Type_extent",
                        "Type_lb", "Type_ub", "Keyval_create", "Attr_put", "Attr_get"}
# Inputs that C does not mark as const.
UNMARKED_INPUTS = {
    "Cancel": "request", "Group_range_incl": "ranges", "Group_range_excl": "ranges",
    "Type_hindexed": "array_of_blocklengths array_of_displacements",
    "Type_struct": "array_of_blocklengths array_of_displacements array_of_types",
    "Comm_spawn": "argv", "Comm_spawn_multiple": "array_of_commands array_of_argv",
    **{f"{owner}_set_attr": "attribute_val" for owner in ["Comm", "Type", "Win"]},
    "Attr_put": "attribute_val"}


@dataclass(frozen=True)
class Parameter:
    kind: str
    name: str
    declaration: str  # As in the table.
    is_pointer: bool = False
    is_array: bool = False
    is_input: bool = False


@dataclass(frozen=True)
class Call:
    result: str
    name: str
    parameters: list[Parameter]
    chapter: str
    has_large_form: bool

    @property
    def is_later(self) -> bool:
        """Than MPI-3.1."""
        return self.chapter.startswith(("MPI-4", "MPI-5"))

    @property
    def is_refused(self) -> bool:
        return self.chapter in REFUSED_CHAPTERS and self.name not in SUPPORTED_ANYWAY

    @property
    def names(self) -> list[str]:
        return [self.name, f"{self.name}_c"] if self.has_large_form else [self.name]


def parse_parameter(call: str, words: str) -> Parameter:
    kind, name = re.findall(r"[A-Za-z_]\w*", words.replace("const ", ""))
    is_pointer, is_array = "*" in words, "[" in words
    is_input = ("const " in words or not (is_pointer or is_array) or name == "extra_state"
                or name in UNMARKED_INPUTS.get(call, "").split())
    return Parameter(MARKS.get(kind, [kind])[0], name, " ".join(words.split()), is_pointer,
                     is_array, is_input)


def parse_calls(table: str) -> list[Call]:
    parts = re.split(r"^/\* ([^*\n]*?) \*/\n\n", table, flags=re.M)
    return [Call(result, name, [parse_parameter(name, words) for words in parameters.split(",")
                                if words.strip() not in ("void", "...")],
                 title.split(". ")[0], mark == "LARGE")
            for title, text in zip(parts[1::2], parts[2::2])
            for mark, result, name, parameters in
            re.findall(r"^PMS_(CALL|LARGE)\((\w+),\s+(\w+),\s+\((.*?)\)\);", text, re.S | re.M)]


CALLS = parse_calls(TABLE)


def subroutines() -> list[Call]:
    """The calls that are subroutines in Fortran."""
    return [call for call in CALLS if call.result == "int"
            and not re.search("^T_|_c2f|2c$|_toint|_c$", call.name)]
