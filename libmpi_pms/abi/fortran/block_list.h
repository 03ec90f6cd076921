/* A list of an object's own common blocks, which can be found in its data when it has no symbols.
 */
#pragma once

#define PMS_BLOCK_LIST_MARK 0x9e3f5d0c71b2a846ULL

struct PmsBlock {
  const char* name; /* Null after the last. */
  const void* address;
};

struct PmsBlockList {
  unsigned long long mark;
  const struct PmsBlockList* self; /* Data that happens to hold the mark lacks this. */
  const struct PmsBlock* blocks;
};
