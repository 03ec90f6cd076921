// libfabric, loaded when it is first needed. These are the only functions that it must export for
// us: all others are inline in its headers, and call through its objects.
#pragma once

#include <rdma/fabric.h>
#include <rdma/fi_errno.h>

#include <string>

#include "base/library.hpp"

namespace pms {

struct Libfabric {
  // Throws if it cannot be loaded. It is never unloaded.
  static const Libfabric& get();

  // For a result of either sign.
  std::string describe(long error) const;
  // Throws "libfabric cannot ACTION" with the cause, if the result is negative.
  void check(long result, const char* action) const;

  Library library;
  PMS_BIND(getinfo, fi_getinfo);
  PMS_BIND(dupinfo, fi_dupinfo);
  PMS_BIND(freeinfo, fi_freeinfo);
  PMS_BIND(fabric, fi_fabric);
  PMS_BIND(strerror, fi_strerror);
};

}  // namespace pms
