// How the bindings call C: by a name that a tool can define, as the other MPIs' bindings do. The
// library's own calls are bound when it is linked, and no tool sees them.
#pragma once

#include <dlfcn.h>

#include <atomic>

#include "face.hpp"

// Open MPI's routines call PMPI_name, and MPICH's call MPI_name.
#define PMS_C(name) \
  pms::fortran::first_definition<PMPI_##name, !pms::face::is_for_mpich>("PMPI_" #name)
#define PMS_PMPI(name) pms::fortran::first_definition<PMPI_##name, true>("PMPI_" #name)

namespace pms::fortran {

template <auto own, bool has_p>
auto first_definition(const char* name_with_p) {
  static std::atomic<decltype(own)> found;
  auto function = found.load(std::memory_order_relaxed);
  if (function == nullptr) [[unlikely]] {
    void* symbol = dlsym(RTLD_DEFAULT, has_p ? name_with_p : name_with_p + 1);
    function = symbol != nullptr ? reinterpret_cast<decltype(own)>(symbol) : own;
    found.store(function, std::memory_order_relaxed);
  }
  return function;
}

}  // namespace pms::fortran
