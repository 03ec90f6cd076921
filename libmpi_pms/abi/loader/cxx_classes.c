/* Every C++ program for Open MPI needs libmpi_cxx, but only one that uses its classes is refused.
 */
#include "left_out.h"
#include "libraries.h"

WHILE_RELOCATING {
  const struct link_map* program = _r_debug.r_map;
  if (program != NULL && library_in(program, DT_NEEDED) != NULL &&
      mentions(program, "libmpi_cxx.so.40") &&
      (mentions(program, "_ZN3MPI10COMM_WORLDE") ||
       mentions(program, "_ZN3MPI20InitializeInterceptsEv"))) {
    END_FOR_LACK_OF("the MPI:: classes of C++");
  }
  return NULL;
}
