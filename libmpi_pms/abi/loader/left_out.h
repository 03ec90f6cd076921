/* Ends a program that needs a part of Open MPI that PMS-MPI lacks, and names that part.
 *
 * The dynamic linker would stop at an undefined symbol before it ran any constructor. But it calls
 * the resolver of an indirect function earlier, while it relocates the library that has it. That
 * library must be compiled with -fno-plt.
 */
#pragma once

#include <sys/syscall.h>
#include <unistd.h>

typedef void Function(void);

/* Followed by the body of a function that returns null. */
#define WHILE_RELOCATING                                                         \
  __attribute__((used)) static Function* resolve(void);                          \
  __attribute__((visibility("hidden"), ifunc("resolve"))) Function never_called; \
  __attribute__((used)) Function* const resolved_at_once = never_called;         \
  static Function* resolve(void)

#define REFUSAL_OF(what) \
  "PMS-MPI: this program needs " what ", which PMS-MPI leaves out; use Open MPI's launcher\n"
#define END_FOR_LACK_OF(what)                                                        \
  (syscall(SYS_write, STDERR_FILENO, REFUSAL_OF(what), sizeof REFUSAL_OF(what) - 1), \
   syscall(SYS_exit_group, 1))
