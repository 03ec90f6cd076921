// An owned file descriptor.
#pragma once

#include <string_view>
#include <utility>

namespace pms {

class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  int get() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }
  int release() { return std::exchange(number_, -1); }
  // Keeps errno.
  void close();

 private:
  int number_ = -1;
};

// Both ends are closed on exec.
struct Pipe {
  static Pipe open();
  Descriptor read_end;
  Descriptor write_end;
};

// Writes all of `bytes`, waiting if the descriptor is non-blocking. False leaves errno set.
bool write_all(int descriptor, std::string_view bytes);

}  // namespace pms
