// Loads a library at the time that it is first needed.
#pragma once

#include <dlfcn.h>

#include <initializer_list>

namespace pms {

// The first of these that loads, or null. A name that begins with libpms_carried_ is that of the
// copy in a portable installation; see packaging/portable/carry.py.
inline void* open_library(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (void* library = dlopen(name, RTLD_NOW | RTLD_LOCAL)) return library;
  }
  return nullptr;
}

}  // namespace pms
