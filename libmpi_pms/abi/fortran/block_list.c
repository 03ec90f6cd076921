/* The wrappers link this into programs and libraries, where a version script and strip may leave no
 * other trace of Fortran's common blocks. Compilers' options vary the underscores in their names.
 */
#include "fortran/block_list.h"

#include "sentinel_blocks.h"

#define PMS_WEAK __attribute__((weak, visibility("default")))
// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define PMS_DECLARE(name, sentinel, offset) extern PMS_WEAK int name[], name##_[], name##__[];
PMS_SENTINELS(PMS_DECLARE)

#define PMS_LIST(name, sentinel, offset) {#name, name}, {#name, name##_}, {#name, name##__},
static const struct PmsBlock blocks[] = {PMS_SENTINELS(PMS_LIST){0, 0}};
static struct PmsBlockList list = {PMS_BLOCK_LIST_MARK, &list, blocks};

/* Keeps the list writable, and from a linker that drops unused sections. */
__attribute__((constructor)) static void keep_list(void) {
  __asm__ volatile("" : : "r"(&list) : "memory");
}
