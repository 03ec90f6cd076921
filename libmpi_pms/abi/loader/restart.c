/* Starts a program again if the dynamic linker has given it another MPI, as it does for an RPATH.
 *
 * This is the first constructor of the process, so neither that MPI nor the program has done
 * anything yet. The second start preloads a stand-in for each such library.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "libraries.h"

#define PRELOAD "LD_PRELOAD="

#pragma weak getauxval /* Since glibc 2.16. */

/* ASan otherwise refuses to start behind a preloaded library. This one defines only dlopen. */
__attribute__((visibility("default"))) const char* __asan_default_options(void) {
  return "verify_asan_link_order=0";
}

static const Library* other_mpi_in(const struct link_map* object) {
  return starts_with(file_name_in(object->l_name), STAND_IN) ? NULL : library_in(object, DT_SONAME);
}

static char* read_whole(const char* path, size_t* bytes) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  char* text = NULL;
  *bytes = 0;
  for (ssize_t got = file >= 0; got > 0;) {
    enum { piece = 1 << 16 };
    char* longer = realloc(text, *bytes + piece);
    if (longer == NULL) _exit(EXIT_FAILURE);
    text = longer;
    got = read(file, text + *bytes, piece);
    *bytes += got > 0 ? got : 0;
  }
  if (file >= 0) close(file);
  return text;
}

/* The kernel's own, which begins with valgrind or the dynamic linker if the program runs in one.
 * Null if there is no /proc.
 */
static char** whole_command(void) {
  size_t bytes = 0;
  char* text = read_whole("/proc/thread-self/cmdline", &bytes);
  char** words = bytes != 0 ? (char**)calloc(bytes + 1, sizeof *words) : NULL;
  for (size_t at = 0, count = 0; words != NULL && at < bytes; at += strlen(text + at) + 1)
    words[count++] = text + at;
  return words;
}

/* glibc has exported stat only since 2.33. */
static bool is_same_file(const char* first, const char* second) {
  char a[PATH_MAX], b[PATH_MAX];
  return realpath(first, a) != NULL && realpath(second, b) != NULL && strcmp(a, b) == 0;
}

static bool follows_children(char** valgrind) {
  while (*valgrind != NULL && strcmp(*valgrind, "--trace-children=yes") != 0) ++valgrind;
  return *valgrind != NULL;
}

static void execute_again(char** arguments, char** variables, bool in_valgrind) {
  const char* started_as = getauxval != NULL ? (const char*)getauxval(AT_EXECFN) : arguments[0];
  char** command = whole_command();
  if (command == NULL || (in_valgrind && follows_children(command))) {
    execve(started_as, arguments, variables);
  } else if (in_valgrind) {
    execve(command[0], command, variables);
  } else {
    /* A script is started as its interpreter. Otherwise the process should keep its name. */
    execve(is_same_file(started_as, "/proc/self/exe") ? started_as : "/proc/self/exe", command,
           variables);
  }
}

/* Returns false if it is there already. A path with a space must be left to the library path. */
static bool add_to_preload(char** preload, const char* prefix, const char* name) {
  char path[PATH_MAX];
  if (!find_own_file(prefix, name, path)) return false;
  const char* entry = strchr(path, ' ') != NULL ? file_name_in(path) : path;
  return strstr(*preload, entry) == NULL && asprintf(preload, "%s:%s", *preload, entry) > 0;
}

static void restart(char** arguments, char** variables, char** preload) {
  char* const before = *preload;
  for (const struct link_map* object = _r_debug.r_map; object != NULL; object = object->l_next) {
    if (other_mpi_in(object)) add_to_preload(preload, STAND_IN, other_mpi_in(object)->soname);
  }
  /* A library that is needed by its full path is loaded even so. Ours can still come before it. */
  for (const struct link_map* object = _r_debug.r_map; object != NULL && *preload == before;
       object = object->l_next) {
    if (other_mpi_in(object)) add_to_preload(preload, "../", other_mpi_in(object)->face);
  }
  if (*preload != before) execute_again(arguments, variables, strstr(before, "vgpreload") != NULL);
  *preload = before;
}

/* The program's children may need no MPI, or another one. */
static void forget_stand_ins(char* preload) {
  char* entry = NULL;
  for (char* at = preload; *at != '\0'; ++at) {
    if (*at == ':') entry = at;
    if (entry != NULL && starts_with(at, STAND_IN)) {
      *entry = '\0';
      return;
    }
  }
}

/* libc has not started, so `environ` is not set. Only glibc passes the arguments. */
__attribute__((constructor)) static void check_libraries(int count, char** arguments,
                                                         char** variables) {
  (void)count;
  if (!HAS_GLIBC) return;
  char** preload = NULL;
  for (char** variable = variables; *variable != NULL; ++variable) {
    if (starts_with(*variable, PRELOAD)) preload = variable;
  }
  if (preload == NULL) return;
  const struct link_map* object = _r_debug.r_map;
  while (object != NULL && other_mpi_in(object) == NULL) object = object->l_next;
  if (object != NULL) restart(arguments, variables, preload);
  /* A process that needs no MPI, such as valgrind's launcher, passes them on. */
  object = _r_debug.r_map;
  while (object != NULL && library_in(object, DT_NEEDED) == NULL) object = object->l_next;
  if (object != NULL) forget_stand_ins(*preload);
}
