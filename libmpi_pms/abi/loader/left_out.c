/* The stand-in of a library that needs Open MPI's internals. */
#include "left_out.h"

WHILE_RELOCATING {
  END_FOR_LACK_OF(PMS_LEFT_OUT);
  return NULL;
}
