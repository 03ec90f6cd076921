// libfabric, loaded when it is first needed. These are the only functions that it must export for
// us: all others are inline in its headers, and call through its objects.
#pragma once

#include <rdma/fabric.h>

#include <string>

namespace pms {

struct Libfabric {
  // Throws if it cannot be loaded. It is never unloaded.
  static const Libfabric& get();

  // For a result of either sign.
  std::string describe(long error) const;
  // Throws "libfabric cannot ACTION" with the cause, if the result is negative.
  void check(long result, const char* action) const;

  decltype(&fi_getinfo) getinfo;
  decltype(&fi_dupinfo) dupinfo;
  decltype(&fi_freeinfo) freeinfo;
  decltype(&fi_fabric) fabric;
  const char* (*strerror)(int);
};

}  // namespace pms
