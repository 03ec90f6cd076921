// The one exception type of the library. api/ turns it into an MPI error code.
#pragma once

#include <stdexcept>
#include <string>

#include "base/text.hpp"

namespace pms {

// The standard's error classes that the library raises, free of any binary interface.
enum class ErrorClass {
  argument,
  buffer,
  communicator,
  count,
  dimensions,
  group,
  info,
  info_key,
  info_missing_key,
  info_value,
  keyval,
  no_memory,
  operation,
  other,
  rank,
  request,
  root,
  session,
  tag,
  topology,
  truncated,
  type,
  unsupported,
  // Of files.
  access,
  access_mode,
  bad_file,
  file,
  file_exists,
  io,
  no_space,
  no_such_file,
  not_same,
  quota,
  read_only,
  representation,
  // Of windows.
  assertion,
  displacement,
  lock_type,
  rma_attach,
  rma_flavor,
  rma_range,
  rma_shared,
  rma_sync,
  size,
  window,
};

class Error : public std::runtime_error {
 public:
  Error(ErrorClass kind, const std::string& cause) : std::runtime_error(cause), kind_(kind) {}
  ErrorClass kind() const { return kind_; }

 private:
  ErrorClass kind_;
};

// A little memory is kept in reserve, so that an error can be told when malloc() has none left.
void release_reserve();
// For a process that goes on after that.
void renew_reserve();

// Draws on the reserve if need be.
Error make_error(ErrorClass kind, fmt::string_view cause, fmt::format_args values);

template <class... Values>
[[noreturn, gnu::cold, gnu::noinline]] void fail(ErrorClass kind,
                                                 fmt::format_string<Values...> cause,
                                                 Values... values) {
  throw make_error(kind, text_of_pattern(cause), fmt::make_format_args(values...));
}

// Throws "cannot ACTION: " followed by the text of errno.
[[noreturn]] void fail_with_errno(const std::string& action);

}  // namespace pms
