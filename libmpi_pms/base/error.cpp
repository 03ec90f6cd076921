#include "base/error.hpp"

#include <cerrno>
#include <cstring>

namespace pms {

void fail_with_errno(const std::string& action) {
  const int code = errno;
  fail(code == ENOMEM ? ErrorClass::no_memory : ErrorClass::other, "cannot {}: {}{}", action,
       std::strerror(code), code == EMFILE ? "; raise the limit with ulimit -n" : "");
}

}  // namespace pms
