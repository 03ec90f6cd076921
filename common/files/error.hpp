#pragma once

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>

namespace files {

// Its text is for the user, and names the file.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

[[noreturn]] inline void fail_at(const std::string& name, long line, const std::string& cause) {
  throw Error(name + ":" + std::to_string(line) + ": " + cause);
}

[[noreturn]] inline void fail_to_write(const std::string& name, const std::string& cause) {
  throw Error("cannot write " + name + ": " + cause);
}

[[noreturn]] inline void fail_to_write(const std::string& name, int error = errno) {
  fail_to_write(name, std::strerror(error));
}

}  // namespace files
