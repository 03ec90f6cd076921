/* For pms-with: keeps its libraries in the environment of each child, since tox and many tests
 * make a new one. It takes them out for the few children that are to see the other MPI.
 *
 * exec may be called after vfork, so nothing here allocates, locks or writes beyond the stack.
 */
#include "exec.h"

#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "libraries.h"

#define EXPORTED __attribute__((visibility("default")))

/* They tell a build what is installed, and most need symbols that only their own MPI has. */
static const char* const left_alone[] = {PMS_OTHER_TOOLS, "ldd", NULL};

/* An item of the list in a variable. */
typedef struct {
  const char* variable;
  const char* separators;
  const char* mark; /* The part by which the item is known, wherever it is installed. */
  char text[PATH_MAX + NAME_MAX]; /* Empty if children do not need the item. */
} Item;

static Item items[] = {{"LD_PRELOAD", ": ", "libpms_with.so"},
                       {"LD_PRELOAD", ": ", "libpms_loader.so"},
                       {"LD_LIBRARY_PATH", ":", "/lib/pms-mpi"}};
enum { item_count = sizeof items / sizeof *items };

static struct {
  __typeof__(execve)*execve, *execvpe;
  __typeof__(posix_spawn)*posix_spawn, *posix_spawnp;
  __typeof__(system)* system;
  __typeof__(popen)* popen;
} next;

static void* find_next(const char* name) {
  return dlsym != NULL ? dlsym(RTLD_NEXT, name)
                       : __libc_dlsym(__libc_dlopen_mode("libc.so.6", RTLD_LAZY), name);
}

/* Another library's constructor may need it earlier. */
__attribute__((constructor)) static void prepare(void) {
  if (next.execve != NULL) return;
  char folder[PATH_MAX];
  if (HAS_GLIBC && find_own_file("", "", folder)) {
    /* A space would end an item of LD_PRELOAD, so such a folder is left to the library path. */
    const bool has_space = strchr(folder, ' ') != NULL;
    for (int i = 0; i < 2; ++i)
      strcpy(stpcpy(items[i].text, has_space ? "" : folder), items[i].mark);
    if (has_space) strcpy(items[2].text, folder);
  }
  next.execvpe = find_next("execvpe");
  next.posix_spawn = find_next("posix_spawn");
  next.posix_spawnp = find_next("posix_spawnp");
  next.system = find_next("system");
  next.popen = find_next("popen");
  next.execve = find_next("execve");
}

bool has_name_in(const char* const* names, const char* path) {
  while (*names != NULL && strcmp(*names, file_name_in(path)) != 0) ++names;
  return *names != NULL;
}

/* The variable's index, or else that of the null at the end. */
static size_t place_of(const char* name, char* const* variables) {
  size_t at = 0;
  while (variables != NULL && variables[at] != NULL &&
         !(starts_with(variables[at], name) && variables[at][strlen(name)] == '='))
    ++at;
  return at;
}

static const char* value_of(const char* name, char* const* variables) {
  const char* variable = variables != NULL ? variables[place_of(name, variables)] : NULL;
  return variable != NULL ? variable + strlen(name) + 1 : "";
}

bool is_switched_off(char* const* variables) {
  return strcmp(value_of("PMS_WITH", variables), "0") == 0;
}

static size_t count_of(char* const* variables) {
  size_t count = 0;
  while (variables != NULL && variables[count] != NULL) ++count;
  return count;
}

static bool gets_items(const char* program, char* const* variables) {
  return !is_switched_off(variables) && !has_name_in(left_alone, program);
}

static bool must_change(const Item* item, bool is_wanted, char* const* variables) {
  const bool is_there = strstr(value_of(item->variable, variables), item->mark) != NULL;
  return is_wanted ? !is_there && item->text[0] != '\0' : is_there;
}

/* How many words adjusted() needs. Most calls change nothing, and some have a small stack. */
static size_t room_for(const char* program, char* const* variables) {
  const bool is_wanted = gets_items(program, variables);
  size_t changes = 0, longest = 0;
  for (const Item* item = items; item != items + item_count; ++item) {
    if (!must_change(item, is_wanted, variables)) continue;
    ++changes;
    longest += strlen(item->variable) + strlen(value_of(item->variable, variables)) +
               strlen(item->text) + sizeof "=:";
  }
  if (changes == 0) return 1;
  return count_of(variables) + item_count + 1 + changes * (longest / sizeof(char*) + 1);
}

/* Writes the variable with or without the item, and returns where the text ends. */
static char* write_list(char* to, const Item* item, bool is_wanted, const char* list) {
  char* const first = to = stpcpy(stpcpy(to, item->variable), "=");
  for (size_t length = 0; *list != '\0'; list += length + (list[length] != '\0')) {
    length = strcspn(list, item->separators);
    if (memmem(list, length, item->mark, strlen(item->mark)) != NULL) continue;
    if (to != first) *to++ = ':';
    to = mempcpy(to, list, length);
  }
  if (is_wanted && to != first) *to++ = ':';
  return stpcpy(to, is_wanted ? item->text : "") + 1;
}

/* The environment that the program is to get: the given one, or a copy in `room`. */
static char* const* adjusted(const char* program, char* const* variables, char** room) {
  const bool is_wanted = gets_items(program, variables);
  const size_t count = count_of(variables);
  char* text = NULL;
  for (const Item* item = items; item != items + item_count; ++item) {
    if (!must_change(item, is_wanted, variables)) continue;
    if (text == NULL) {
      for (size_t at = 0; at <= count + item_count; ++at)
        room[at] = at < count ? variables[at] : NULL;
      variables = room;
      text = (char*)(room + count + item_count + 1);
    }
    const char* list = value_of(item->variable, room);
    room[place_of(item->variable, room)] = text;
    text = write_list(text, item, is_wanted, list);
  }
  return variables;
}

EXPORTED int execve(const char* path, char* const* arguments, char* const* variables) {
  /* restart.c calls this before libc has started. */
  if (next.execve == NULL) return (int)syscall(SYS_execve, path, arguments, variables);
  char* room[room_for(path, variables)];
  return next.execve(path, arguments, adjusted(path, variables, room));
}

EXPORTED int execvpe(const char* name, char* const* arguments, char* const* variables) {
  prepare();
  char* room[room_for(name, variables)];
  return next.execvpe(name, arguments, adjusted(name, variables, room));
}

EXPORTED int posix_spawn(pid_t* child, const char* path, const posix_spawn_file_actions_t* actions,
                         const posix_spawnattr_t* attributes, char* const* arguments,
                         char* const* variables) {
  prepare();
  char* room[room_for(path, variables)];
  return next.posix_spawn(child, path, actions, attributes, arguments,
                          adjusted(path, variables, room));
}

EXPORTED int posix_spawnp(pid_t* child, const char* name, const posix_spawn_file_actions_t* actions,
                          const posix_spawnattr_t* attributes, char* const* arguments,
                          char* const* variables) {
  prepare();
  char* room[room_for(name, variables)];
  return next.posix_spawnp(child, name, actions, attributes, arguments,
                           adjusted(name, variables, room));
}

/* libc's own forms of the rest would go round the functions above. */

EXPORTED int execv(const char* path, char* const* arguments) {
  return execve(path, arguments, environ);
}

EXPORTED int execvp(const char* name, char* const* arguments) {
  return execvpe(name, arguments, environ);
}

static int execute_list(__typeof__(execve)* execute, bool has_variables, const char* program,
                        const char* first, va_list rest) {
  va_list counted;
  va_copy(counted, rest);
  size_t count = 1;
  for (const char* word = first; word != NULL; word = va_arg(counted, char*)) ++count;
  va_end(counted);
  char* arguments[count];
  for (size_t at = 0; at < count; ++at)
    arguments[at] = at == 0 ? (char*)first : va_arg(rest, char*);
  return execute(program, arguments, has_variables ? va_arg(rest, char**) : environ);
}

#define WITH_LIST(name, execute, has_variables)                                    \
  EXPORTED int name(const char* program, const char* first, ...) {                 \
    va_list rest;                                                                  \
    va_start(rest, first);                                                         \
    const int result = execute_list(execute, has_variables, program, first, rest); \
    va_end(rest);                                                                  \
    return result;                                                                 \
  }
WITH_LIST(execl, execve, false)
WITH_LIST(execle, execve, true)
WITH_LIST(execlp, execvpe, false)

/* A shell can only get the caller's own environment. Its callers may allocate. */
static void adjust_own_variables(void) {
  prepare();
  char* room[room_for("sh", environ)];
  if (adjusted("sh", environ, room) != room) return;
  for (const Item* item = items; item != items + item_count; ++item) {
    if (room[place_of(item->variable, room)] != NULL)
      setenv(item->variable, value_of(item->variable, room), 1);
  }
}

EXPORTED int system(const char* command) {
  adjust_own_variables();
  return next.system(command);
}

EXPORTED FILE* popen(const char* command, const char* mode) {
  adjust_own_variables();
  return next.popen(command, mode);
}
