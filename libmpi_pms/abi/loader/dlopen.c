/* Keeps dlopen from loading another MPI, whether it is named or only needed by what is named. */
#include <gnu/libc-version.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "libraries.h"

typedef void* Open(const char* name, int flags);

#pragma weak gnu_get_libc_version

static void* open_nothing(const char* name, int flags) {
  (void)name, (void)flags;
  return NULL;
}

static Open* find_dlopen(void) {
  if (dlsym != NULL) return (Open*)dlsym(RTLD_NEXT, "dlopen");
  void* libdl = __libc_dlopen_mode("libdl.so.2", RTLD_LAZY);
  return libdl != NULL ? (Open*)__libc_dlsym(libdl, "dlopen") : open_nothing;
}

static Open* next_dlopen(void) {
  static Open* _Atomic next;
  if (next == NULL) next = find_dlopen();
  return next;
}

static bool glibc_is_before(int minor) {
  int running = 0;
  for (const char* digit = gnu_get_libc_version() + strlen("2."); *digit >= '0' && *digit <= '9';
       ++digit)
    running = 10 * running + (*digit - '0');
  return running < minor;
}

/* Set if this process's glibc is too old for our libraries, until the user has been told. */
static atomic_bool owes_reason;

/* An old glibc may leave a library half loaded when it finds that a version is missing, so there
 * this does not try. All builds since 2.34 need at least that.
 */
static void open_stand_in(const char* path) {
  if (glibc_is_before(__GLIBC_MINOR__ < 34 ? __GLIBC_MINOR__ : 34) ||
      (next_dlopen()(path, RTLD_LAZY | RTLD_LOCAL) == NULL && glibc_is_before(__GLIBC_MINOR__)))
    owes_reason = true;
}

static int find_other_mpi(struct dl_phdr_info* object, size_t size, void* unused) {
  (void)size, (void)unused;
  return library_named(file_name_in(object->dlpi_name)) != NULL;
}

/* Only a process that has gone on to load another MPI needs to know. */
__attribute__((destructor)) static void give_reason(void) {
  if (!owes_reason || dl_iterate_phdr(find_other_mpi, NULL) == 0) return;
  owes_reason = false;
  dprintf(STDERR_FILENO,
          "PMS-MPI: this program has loaded another MPI, because its glibc %s is too old for this "
          "build of PMS-MPI, which was made with glibc 2.%d; see installing.md\n",
          gnu_get_libc_version(), __GLIBC_MINOR__);
}

static int find_face(struct dl_phdr_info* object, size_t size, void* found) {
  (void)size;
  const char* name = file_name_in(object->dlpi_name);
  for (const Library* library = libraries; library->soname != NULL; ++library) {
    if (strcmp(name, library->soname) != 0 && strcmp(name, library->face) != 0) continue;
    *(const char**)found = library->face;
    return 1;
  }
  return 0;
}

/* The face that the process had before its first dlopen, or null. */
static const char* _Atomic first_face;

/* What an object needs is known only once it is loaded, and then it is too late. So the first
 * dlopen loads the stand-ins. They stay out of the global scope, where faces would clash.
 */
static void load_stand_ins(void) {
  static atomic_bool begun, done;
  if (done) return;
  const char* face = NULL;
  dl_iterate_phdr(find_face, (void*)&face);
  /* Threads that pass this test together have found the same. */
  if (!begun) first_face = face;
  begun = true;
  face = first_face;
  for (const Library* library = libraries; library->soname != NULL; ++library) {
    char path[PATH_MAX];
    if ((face == NULL ? strcmp(library->face, LEFT_OUT) != 0 : strcmp(face, library->face) == 0) &&
        find_own_file(STAND_IN, library->soname, path))
      open_stand_in(path);
  }
  done = true;
}

/* Follows links, since a name with no version does not say whose library it is. */
static const Library* library_at(const char* path) {
  char resolved[PATH_MAX];
  if (realpath(path, resolved) == NULL) return NULL;
  const Library* library = library_named(file_name_in(path));
  return library != NULL ? library : library_named(file_name_in(resolved));
}

/* The one that the caller would have found without us. */
static const Library* library_on_path(const char* name, const void* caller) {
  Dl_info ignored;
  struct link_map* object = _r_debug.r_map;
  dladdr1(caller, &ignored, (void**)&object, RTLD_DL_LINKMAP);
  Dl_serinfo size;
  if (dlinfo(object, RTLD_DI_SERINFOSIZE, &size) != 0) return NULL;
  Dl_serinfo* folders = malloc(size.dls_size);
  if (folders == NULL) return NULL;
  *folders = size;
  const Library* library = NULL;
  const unsigned count = dlinfo(object, RTLD_DI_SERINFO, folders) == 0 ? folders->dls_cnt : 0;
  const Dl_serpath* folder = folders->dls_serpath;
  for (unsigned i = 0; i < count && library == NULL; ++i) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder[i].dls_name, name);
    library = library_at(path);
  }
  free(folders);
  return library;
}

static const Library* library_meant_by(const char* name, const void* caller) {
  if (strchr(name, '/') != NULL) return library_at(name);
  if (library_named(name) != NULL) return library_named(name);
  const bool is_shared_name = strcmp(name, "libmpi.so") == 0;
  const char* face = first_face;
  if (is_shared_name && face == NULL) return library_on_path(name, caller);
  for (const Library* library = libraries; library->soname != NULL; ++library) {
    const bool has_name =
        starts_with(library->soname, name) && library->soname[strlen(name)] == '.';
    if (has_name && strstr(name, ".so") != NULL &&
        (!is_shared_name || strcmp(face, library->face) == 0))
      return library;
  }
  return NULL;
}

__attribute__((noinline)) static const char* name_to_open(const char* name, const void* caller) {
  if (!HAS_GLIBC || dlsym == NULL) return name;
  /* Our own libraries open some of their own. */
  if (name == NULL || starts_with(file_name_in(name), "libpms_")) return name;
  load_stand_ins();
  give_reason();
  const Library* library =
      starts_with(file_name_in(name), "libmpi") ? library_meant_by(name, caller) : NULL;
  char path[PATH_MAX];
  if (library == NULL || !find_own_file(STAND_IN, library->soname, path)) return name;
  open_stand_in(path);
  return library->soname;
}

/* The real dlopen takes its search path from its return address, so this must be a tail call. */
__attribute__((visibility("default"))) void* dlopen(const char* name, int flags) {
  const char* chosen = name_to_open(name, __builtin_return_address(0));
  return next_dlopen()(chosen, flags);
}
