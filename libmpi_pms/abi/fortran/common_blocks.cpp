// The library's own copy of the sentinels' common blocks, and how other libraries come to share it.
//
// C code that is called from Fortran, such as a profiling layer, compares a status with
// MPI_F_STATUS_IGNORE. That works only if all Fortran code uses one copy, so one must be in the
// global scope. Putting this whole library there would hide the MPI_ functions of a profiling layer
// that is opened locally. So we put a small library there that has only the blocks' names.
#include <dlfcn.h>

#include <array>
#include <climits>
#include <cstdlib>
#include <string>

#include "fortran/sentinels.hpp"
#include "mpi.h"
#include "sentinel_blocks.h"

// These names may be bound to the copy of the executable, or of the library that needed this one.
#pragma GCC visibility push(default)
extern "C" {
// GNU ld prefers a library's variable to a common block of the same name, unless it is in .bss. So
// what is linked to this library has no copy that a version script could hide.
#define PMS_DEFINE(symbol, Type, count) [[gnu::section(".data")]] alignas(64) Type symbol[count];
PMS_COMMON_BLOCKS(PMS_DEFINE)
MPI_Fint* MPI_F_STATUS_IGNORE = PMS_STATUS_IGNORE;
MPI_Fint* MPI_F_STATUSES_IGNORE = PMS_STATUSES_IGNORE;
}
#pragma GCC visibility pop

namespace {

bool is_global(const char* symbol) {
  void* global_scope = dlopen(nullptr, RTLD_LAZY);
  const bool found = dlsym(global_scope, symbol) != nullptr;
  dlclose(global_scope);
  return found;
}

// Empty if this library's own file has gone.
std::string path_of_small_library() {
  Dl_info self{};
  std::array<char, PATH_MAX> resolved{};
  if (dladdr(reinterpret_cast<void*>(&path_of_small_library), &self) == 0 ||
      realpath(self.dli_fname, resolved.data()) == nullptr) {
    return "";
  }
  const std::string path = resolved.data();
  const std::string folder = path.substr(0, path.rfind('/'));
  // In that folder a wheel has a copy of this library, where other installations have a link.
  return (folder.ends_with("/pms-mpi") ? folder : folder + "/pms-mpi") + "/" PMS_GLOBAL_BLOCKS;
}

void make_blocks_global() {
  const std::string path = path_of_small_library();
  void* library = path.empty() ? nullptr : dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) return;
#define PMS_POINT_TO(symbol, Type, count) \
  if (void* place = dlsym(library, "address_of_" #symbol)) *static_cast<void**>(place) = symbol;
  PMS_COMMON_BLOCKS(PMS_POINT_TO)
  dlopen(path.c_str(), RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
}

// If this fails, Fortran's own calls still work, since sentinel_at() finds every copy.
[[gnu::constructor]] void share_blocks() {
  if (!is_global((std::string(pms::fortran::sentinel_blocks.back().symbol) + "_").c_str()))
    make_blocks_global();
  dlerror();  // The program should not find our failures there.
}

}  // namespace
