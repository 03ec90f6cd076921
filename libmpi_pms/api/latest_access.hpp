// The latest access to a window that has no request, and went on using its buffers after the call.
#pragma once

#include <memory>

#include "window/origin.hpp"

namespace pms::api {

struct LatestAccess {
  std::weak_ptr<rma::Transfer> transfer;
  const void *data = nullptr, *result = nullptr;
};

// Never destroyed: a program's own static destructors may still call MPI.
inline LatestAccess& latest_access() {
  static auto& latest = *new LatestAccess;
  return latest;
}

}  // namespace pms::api
