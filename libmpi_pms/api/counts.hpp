// Arguments that are an int in a call, and 64 bits wide in its large-count form.
//
// Such a call is written once, in the namespace `large`, with MPI_Count for a count and these types
// for an array or a result. Both entry points are generated, and call that.
#pragma once

#include <concepts>
#include <cstdint>
#include <cstring>
#include <utility>

#include "base/error.hpp"
#include "mpi.h"

namespace pms::api {

// Which form was called. A datatype remembers that.
enum class Width : std::uint8_t { ordinary, large };

// A result that an int cannot hold is MPI_UNDEFINED.
template <class Number>
int narrowed(Number number) {
  return std::in_range<int>(number) ? static_cast<int>(number) : MPI_UNDEFINED;
}

class Counts {
 public:
  template <std::signed_integral Number>
  Counts(const Number* first) : first_(first), is_wide_(sizeof(Number) == sizeof(MPI_Count)) {}

  const void* data() const { return first_; }
  MPI_Count operator[](std::size_t index) const {
    if (!is_wide_) return static_cast<const int*>(first_)[index];
    MPI_Count value = 0;
    std::memcpy(&value, static_cast<const MPI_Count*>(first_) + index, sizeof value);
    return value;
  }

 private:
  const void* first_;
  bool is_wide_;
};

class CountResult {
 public:
  template <std::signed_integral Number>
  CountResult(Number* place) : place_(place), is_wide_(sizeof(Number) == sizeof(MPI_Count)) {}

  void check() const {
    if (place_ == nullptr) fail(ErrorClass::argument, "the pointer to a result is null");
  }
  MPI_Count get() const {
    check();
    return is_wide_ ? Counts(static_cast<MPI_Count*>(place_))[0] : *static_cast<int*>(place_);
  }
  void set(MPI_Count value) const {
    check();
    if (is_wide_) {
      std::memcpy(place_, &value, sizeof value);
    } else {
      *static_cast<int*>(place_) = narrowed(value);
    }
  }

 private:
  void* place_;
  bool is_wide_;
};

}  // namespace pms::api
