#include "base/error.hpp"

#include <cerrno>
#include <cstring>

#include "base/system.hpp"

namespace pms {

void fail_with_errno(const std::string& action) {
  const int code = errno;
  fail(code == ENOMEM ? ErrorClass::no_memory : ErrorClass::other, "cannot {}: {}{}", action,
       std::strerror(code), advice_on_limits(code));
}

}  // namespace pms
