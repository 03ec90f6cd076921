"""Writes the header from which fortran/ knows the common blocks of the sentinels.

PMS_COMMON_BLOCKS has each block as X(symbol, type, count). PMS_SENTINELS has those that calls look
for, as X(block, sentinel, integers before it), where the block's symbol may end in underscores.
"""
from .constants import SENTINELS, common_blocks, f08_symbol
from .face import FORTRAN

# By their names in fortran/sentinels.hpp.
LOOKED_FOR = {"BOTTOM": "bottom", "IN_PLACE": "in_place", "BUFFER_AUTOMATIC": "automatic",
              "UNWEIGHTED": "unweighted", "WEIGHTS_EMPTY": "weights_empty",
              "STATUS_IGNORE": "no_status", "STATUSES_IGNORE": "no_status"}


def storage(names: list[str]) -> str:
    sizes = ["MPI_F_STATUS_SIZE" if "STATUS" in name else "1" for name in names
             if SENTINELS[name][0] == "integer"]
    if not sizes:
        return "char, 1" if len(names) == 1 else "MPI_Fint, 1"
    return f"MPI_Fint, {' + '.join(sizes)}"


def source() -> str:
    places = [(name, block, offset) for block, names in common_blocks().items()
              for offset, name in enumerate(names) if name in LOOKED_FOR]
    # mpi_f08 may have variables of its own instead, which the face defines.
    in_f08 = [(name, f08_symbol(name), 0) for name in LOOKED_FOR if "f08_sentinels" in FORTRAN]
    blocks = [f"X({block}_, {storage(names)})" for block, names in common_blocks().items()]
    known = [f"X({block}, {LOOKED_FOR[name]}, {offset})" for name, block, offset in in_f08 + places]
    return "\n".join([
        f"#define PMS_COMMON_BLOCKS(X) {' '.join(blocks)}",
        f"#define PMS_SENTINELS(X) {' '.join(known)}",
        *(f"#define PMS_{name} ({block}_ + {offset})" for name, block, offset in places
          if "STATUS" in name), ""])
