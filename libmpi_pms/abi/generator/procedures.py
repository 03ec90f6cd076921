"""Every procedure as Fortran sees it."""
from dataclasses import dataclass, field

from .calls import WITH_SHORT_ADDRESSES, Call, Parameter, subroutines
from .face import FORTRAN

CHOICE = "type(*)"
EXTERNAL = "external"
ADDRESS = "integer(MPI_ADDRESS_KIND)"
C_POINTER = "type(c_ptr)"
TYPES = {"MPI_Aint": ADDRESS, "MPI_Offset": "integer(MPI_OFFSET_KIND)",
         "MPI_Count": "integer(MPI_COUNT_KIND)", "char": "character(len=*)", "void": CHOICE}
# The standard uses each of these names for one type and shape throughout.
LOGICALS = {"flag", "commute", "reorder", "periods", "remain_dims", "high", "weighted"}
ADDRESSES = {"attribute_val", "extra_state", "baseptr"}
SHAPES = {"ranges": "(3, *)", "array_of_statuses": "(MPI_STATUS_SIZE, *)",
          "array_of_argv": "(count, *)", "f_status": "(MPI_STATUS_SIZE)"}


@dataclass(frozen=True)
class Argument:
    name: str
    type: str = "integer"
    shape: str = ""
    is_input: bool = False


@dataclass(frozen=True)
class Procedure:
    """The name is without MPI_. A subroutine has no result."""
    name: str
    arguments: list[Argument] = field(default_factory=list)
    result: str = ""


IERROR = Argument("ierror")
# The kind of the times is given, because -fdefault-real-8 widens DOUBLE PRECISION.
FUNCTIONS = [
    Procedure("Wtime", result="real(8)"), Procedure("Wtick", result="real(8)"),
    *(Procedure(name, [Argument(each, ADDRESS, is_input=True) for each in arguments], ADDRESS)
      for name, arguments in [("Aint_add", ["base", "disp"]), ("Aint_diff", ["addr1", "addr2"])])]

# What MPI_Get_version stands for, so that it agrees with the MPI_VERSION that we install. Programs
# that were compiled for Open MPI call the plain name.
GET_VERSION = "Get_version" if FORTRAN.get("runs_under_peer") else "Get_version_4_1"


def type_of(call: Call, parameter: Parameter) -> str:
    if parameter.kind.endswith("_function"):
        return EXTERNAL
    if parameter.name in LOGICALS:
        return "logical"
    found = ADDRESS if parameter.name in ADDRESSES else TYPES.get(parameter.kind, "integer")
    return "integer" if found == ADDRESS and call.name in WITH_SHORT_ADDRESSES else found


def shape_of(parameter: Parameter) -> str:
    if parameter.name in SHAPES:
        return SHAPES[parameter.name]
    if parameter.kind == "MPI_Status":
        return "(MPI_STATUS_SIZE)"
    is_string = parameter.kind == "char" and not parameter.is_pointer
    return "(*)" if parameter.is_array and not is_string else ""


def is_in_modules(call: Call) -> bool:
    return not call.chapter.startswith("MPI-5")


def parameters_of(call: Call) -> list[Parameter]:
    """Fortran does not pass the command line."""
    takes_it = any(each.name == "argc" for each in call.parameters)
    return call.parameters[2:] if takes_it else call.parameters


def subroutine_for(call: Call) -> Procedure:
    arguments = [Argument(each.name, type_of(call, each), shape_of(each), each.is_input)
                 for each in parameters_of(call)]
    return Procedure(call.name, arguments if call.name == "Pcontrol" else [*arguments, IERROR])


def routines() -> list[Procedure]:
    """All that have a second name with PMPI_, except MPI_Sizeof and those that need the type
    MPI_Status. Programs have their own variables of that name, so the module mpi has no types.
    """
    calls = [call for call in subroutines() if is_in_modules(call) and "f08" not in call.name]
    return [*map(subroutine_for, calls), *FUNCTIONS,
            Procedure("F_sync_reg", [Argument("buf", CHOICE)])]


def key_callbacks(prefix: str, owner: str, original: str) -> list[Procedure]:
    """Without a prefix they are those of MPI-1."""
    def inputs(kind: str, *names: str) -> list[Argument]:
        return [Argument(name, kind, is_input=True) for name in names]

    key, value = f"{prefix.lower()}keyval", ADDRESS if prefix else "integer"
    copying = [*inputs("integer", original, key), *inputs(value, "extra_state", "attribute_val_in"),
               Argument("attribute_val_out", value), Argument("flag", "logical"),
               IERROR if prefix else Argument("ierr")]
    deleting = [*inputs("integer", owner, key), *inputs(value, "attribute_val", "extra_state"),
                IERROR]
    return [Procedure(f"{prefix}NULL_COPY_FN", copying), Procedure(f"{prefix}DUP_FN", copying),
            Procedure(f"{prefix}NULL_DELETE_FN", deleting)]


def predefined_callbacks() -> list[Procedure]:
    converting = [Argument("userbuf", CHOICE), Argument("datatype", is_input=True),
                  Argument("count", is_input=True), Argument("filebuf", CHOICE),
                  Argument("position", TYPES["MPI_Offset"], is_input=True),
                  Argument("extra_state", ADDRESS, is_input=True), IERROR]
    return [*key_callbacks("", "comm", "oldcomm"), *key_callbacks("COMM_", "comm", "oldcomm"),
            *key_callbacks("TYPE_", "datatype", "oldtype"), *key_callbacks("WIN_", "win", "oldwin"),
            Procedure("CONVERSION_FN_NULL", converting)]
