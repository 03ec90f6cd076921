// Fortran's arguments as C's. An object here lives for one call, and writes its results back at the
// end.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "fortran/descriptor.hpp"
#include "fortran/sentinels.hpp"
#include "mpi.h"

// Defines the call under both of gfortran's names. The generator adds the face's other spellings.
// NOLINTBEGIN(bugprone-macro-parentheses): `parameters` is a list with its own.
#define PMS_FORTRAN(result, name, parameters)                                            \
  extern "C" [[gnu::visibility("default"),                                               \
               gnu::alias("pmpi_" #name "_")]] result mpi_##name##_ parameters noexcept; \
  extern "C" [[gnu::visibility("default")]] result pmpi_##name##_ parameters noexcept
// NOLINTEND(bugprone-macro-parentheses)

namespace pms::fortran {

// The last argument of a subroutine, which mpi_f08 lets a program leave out.
struct Ierror {
  void set(int code) const {
    if (place != nullptr) *place = code;
  }

  MPI_Fint* place;
};

// How many blocks a collective has for its peers, or for the targets or sources of its topology.
int peers(const MPI_Fint* comm);
int targets(const MPI_Fint* comm);
int sources(const MPI_Fint* comm);

// Of a buffer, as mpif.h or mpi_f08 passes it.
inline void* address_in(void* buffer) { return buffer; }
inline void* address_in(ArrayDescriptor* buffer) { return buffer->first; }

// Room for the address of a detached buffer, which only mpi_f08 is given.
class Discarded {
 public:
  explicit Discarded(void* /*argument*/) {}
  operator void*() { return static_cast<void*>(&address_); }

 private:
  void* address_ = nullptr;
};

// An input may be a constant, which cannot be written back.
inline const MPI_Fint* read_only(const MPI_Fint* numbers) { return numbers; }

// A handle or an address that C takes a pointer to.
template <auto to_c, auto to_fortran>
class Single {
 public:
  using Value = decltype(to_c(0));

  explicit Single(const MPI_Fint* number) : before_(to_c(*number)) {}
  explicit Single(MPI_Fint* number) : result_(number), before_(to_c(*number)) {}
  Single(const Single&) = delete;
  Single& operator=(const Single&) = delete;
  ~Single() {
    if (result_ != nullptr && after_ != before_) *result_ = to_fortran(after_);
  }
  operator Value*() { return &after_; }

 private:
  MPI_Fint* result_ = nullptr;
  Value before_;
  Value after_ = before_;
};

template <auto to_c, auto to_fortran>
class Array {
 public:
  using Value = decltype(to_c(0));

  Array(const MPI_Fint* numbers, int count) : values_(std::max(count, 0)) {
    std::transform(numbers, numbers + values_.size(), values_.begin(), to_c);
  }
  Array(MPI_Fint* numbers, int count) : Array(read_only(numbers), count) { results_ = numbers; }
  Array(const Array&) = delete;
  Array& operator=(const Array&) = delete;
  ~Array() {
    for (std::size_t i = 0; results_ != nullptr && i < values_.size(); ++i) {
      if (values_[i] != to_c(results_[i])) results_[i] = to_fortran(values_[i]);
    }
  }
  operator Value*() { return values_.data(); }

 private:
  MPI_Fint* results_ = nullptr;
  std::vector<Value> values_;
};

// MPI-1 has plain integers for addresses.
inline MPI_Aint widened(MPI_Fint number) { return number; }
inline MPI_Fint shortened(MPI_Aint address) { return static_cast<MPI_Fint>(address); }

// They are copied, because Fortran's integers may not be aligned as C's statuses are.
class Statuses {
 public:
  Statuses(const MPI_Fint* numbers, int count) {
    if (count <= 0 || sentinel_at(numbers) == Sentinel::no_status) return;
    if (count > 1) many_.resize(count);
    statuses_ = {count > 1 ? many_.data() : &one_, static_cast<std::size_t>(count)};
    std::memcpy(statuses_.data(), numbers, statuses_.size_bytes());
  }
  Statuses(MPI_Fint* numbers, int count) : Statuses(read_only(numbers), count) {
    if (!statuses_.empty()) results_ = numbers;
  }
  Statuses(const Statuses&) = delete;
  Statuses& operator=(const Statuses&) = delete;
  ~Statuses() {
    if (results_ != nullptr) std::memcpy(results_, statuses_.data(), statuses_.size_bytes());
  }
  operator MPI_Status*() const { return statuses_.empty() ? MPI_STATUS_IGNORE : statuses_.data(); }

 private:
  MPI_Fint* results_ = nullptr;
  MPI_Status one_{};
  std::vector<MPI_Status> many_;
  std::span<MPI_Status> statuses_;
};

// Fortran counts from 1. Without `count` there is one index.
class Indices {
 public:
  explicit Indices(MPI_Fint* indices, MPI_Fint* count = nullptr)
      : indices_(indices), count_(count) {
    *(count != nullptr ? count : indices) = MPI_UNDEFINED;
  }
  Indices(const Indices&) = delete;
  Indices& operator=(const Indices&) = delete;
  ~Indices() {
    for (int i = 0; i < (count_ != nullptr ? *count_ : 1); ++i) {
      if (indices_[i] != MPI_UNDEFINED) ++indices_[i];
    }
  }
  operator int*() const { return indices_; }

 private:
  MPI_Fint* indices_;
  const MPI_Fint* count_;
};

inline std::string trimmed(const char* text, std::size_t length) {
  std::string value(text, length);
  value.erase(value.find_last_not_of(' ') + 1);
  return value.erase(0, value.find_first_not_of(' '));
}

// A text that the call may give, which is then padded with blanks.
class TextResult {
 public:
  TextResult(char* text, std::size_t length)
      : text_(text), length_(length), value_(length + longest_text, unset) {}
  TextResult(const TextResult&) = delete;
  TextResult& operator=(const TextResult&) = delete;
  ~TextResult() {
    if (value_.front() == unset) return;
    value_.resize(std::strlen(value_.c_str()));
    value_.resize(length_, ' ');
    value_.copy(text_, length_);
  }
  operator char*() { return value_.data(); }

 private:
  static constexpr std::size_t longest_text = 1024;
  static constexpr char unset = '\1';

  char* text_;
  std::size_t length_;
  std::string value_;
};

// Fortran's MPI_CONVERSION_FN_NULL is a routine, and C's a null pointer.
bool is_null_conversion(void (*function)());
template <class Function>
bool is_null_conversion(Function* function) {
  return is_null_conversion(reinterpret_cast<void (*)()>(function));
}

}  // namespace pms::fortran
