#include "libraries.h"

#include <stdio.h>
#include <unistd.h>

/* CMakeLists.txt gathers the NAMES of each face, and those that it leaves out. */
const Library libraries[] = {PMS_LIBRARIES, {NULL, NULL}};

/* Null unless `text` starts so. */
static const char* after(const char* text, const char* start) {
  for (; *start != '\0'; ++text, ++start) {
    if (*text != *start) return NULL;
  }
  return text;
}

bool starts_with(const char* text, const char* start) { return after(text, start) != NULL; }

const char* file_name_in(const char* path) {
  const char* name = path;
  for (; *path != '\0'; ++path) {
    if (*path == '/') name = path + 1;
  }
  return name;
}

const Library* library_named(const char* name) {
  for (const Library* library = libraries; library->soname != NULL; ++library) {
    const char* rest = after(name, library->soname);
    if (rest != NULL && (*rest == '\0' || *rest == '.')) return library;
  }
  return NULL;
}

static ElfW(Addr) dynamic_value(const struct link_map* object, int tag) {
  for (const ElfW(Dyn)* entry = object->l_ld; entry != NULL && entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == tag) return entry->d_un.d_val;
  }
  return 0;
}

static const char* names_in(const struct link_map* object) {
  const ElfW(Addr) names = dynamic_value(object, DT_STRTAB);
  /* The dynamic linker adds the base only where it can write to the table. */
  return (const char*)(names < object->l_addr ? names + object->l_addr : names);
}

bool mentions(const struct link_map* object, const char* name) {
  const char* names = names_in(object);
  for (size_t at = 1, size = dynamic_value(object, DT_STRSZ); at < size; ++at) {
    if (names[at - 1] == '\0' && starts_with(names + at, name)) return true;
  }
  return false;
}

const Library* library_in(const struct link_map* object, int tag) {
  if (object->l_ld == NULL) return NULL;
  const char* names = names_in(object);
  const Library* library = NULL;
  for (const ElfW(Dyn)* entry = object->l_ld; entry->d_tag != DT_NULL && !library; ++entry) {
    if (entry->d_tag == tag) library = library_named(file_name_in(names + entry->d_un.d_val));
  }
  return library;
}

bool find_own_file(const char* prefix, const char* name, char path[PATH_MAX]) {
  const struct link_map* self = _r_debug.r_map;
  while (self != NULL && self->l_ld != _DYNAMIC) self = self->l_next;
  if (self == NULL) return false;
  const int folder = (int)(file_name_in(self->l_name) - self->l_name);
  return snprintf(path, PATH_MAX, "%.*s%s%s", folder, self->l_name, prefix, name) < PATH_MAX &&
         access(path, F_OK) == 0;
}
