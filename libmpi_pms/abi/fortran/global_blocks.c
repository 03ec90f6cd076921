/* The small library of common_blocks.cpp. It has no storage for the blocks. Each is an indirect
 * symbol, which the dynamic linker binds to the address that the MPI library has put here.
 */
#include "sentinel_blocks.h"

typedef void Block(void);

#define PMS_FORWARD(symbol, Type, count)                                                     \
  __attribute__((visibility("default"))) Block* address_of_##symbol;                         \
  __attribute__((used)) static Block* resolve_##symbol(void) { return address_of_##symbol; } \
  __attribute__((visibility("default"), ifunc("resolve_" #symbol))) Block symbol;
PMS_COMMON_BLOCKS(PMS_FORWARD)
