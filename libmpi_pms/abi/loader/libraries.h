/* The libraries of other MPIs that PMS-MPI stands in for. */
#pragma once

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdbool.h>

/* Only glibc has this list of the loaded objects. With another C library the loader does nothing.
 */
#pragma weak _r_debug
#define HAS_GLIBC (&_r_debug != NULL)

/* Before glibc 2.34 these are in libdl, which a program need not have. */
#pragma weak dladdr1
#pragma weak dlinfo
#pragma weak dlsym
/* With these, such a glibc opens its own modules, as for NSS, which may then call dlopen. */
__attribute__((weak)) void* __libc_dlopen_mode(const char* name, int flags);
__attribute__((weak)) void* __libc_dlsym(void* library, const char* name);

/* A stand-in's file is this followed by the soname. */
#define STAND_IN "libpms_as_"
/* The face of a library whose stand-in ends the program. */
#define LEFT_OUT "none"

typedef struct {
  const char* soname;
  const char* face; /* The soname of our own library for it. */
} Library;

/* Ends with a null soname. */
extern const Library libraries[];

/* These five call no function of libc, which a sanitizer might intercept before it has started. */
bool starts_with(const char* text, const char* start);
const char* file_name_in(const char* path);
/* The library whose soname is `name`, or begins it as in libmpi.so.40.30.4. Null if there is none.
 */
const Library* library_named(const char* name);
/* The same for the object's DT_SONAME, or for any of its DT_NEEDED. */
const Library* library_in(const struct link_map* object, int tag);
/* Whether the name of one of the object's libraries or dynamic symbols begins so. */
bool mentions(const struct link_map* object, const char* name);

/* Writes the path of a file beside this library, and returns whether that exists. */
bool find_own_file(const char* prefix, const char* name, char path[PATH_MAX]);
