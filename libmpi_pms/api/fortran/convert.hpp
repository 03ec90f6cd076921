// Fortran's arguments as C's. An object here lives for one call, and writes its results back at the
// end.
#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <vector>

#include "mpi.h"

// Defines the call under both of gfortran's names.
// NOLINTBEGIN(bugprone-macro-parentheses): `parameters` is a list with its own.
#define PMS_FORTRAN(result, name, parameters)                                            \
  extern "C" [[gnu::visibility("default"),                                               \
               gnu::alias("pmpi_" #name "_")]] result mpi_##name##_ parameters noexcept; \
  extern "C" [[gnu::visibility("default")]] result pmpi_##name##_ parameters noexcept
// NOLINTEND(bugprone-macro-parentheses)

// The common blocks whose addresses stand for MPI_IN_PLACE and the like.
#pragma GCC visibility push(default)
extern "C" MPI_Fint mpi_fortran_bottom_, mpi_fortran_in_place_, mpi_fortran_unweighted_,
    mpi_fortran_weights_empty_, mpi_fortran_status_ignore_[], mpi_fortran_statuses_ignore_[];
#pragma GCC visibility pop

namespace pms::fortran {

inline void* buffer(void* address) {
  if (address == &mpi_fortran_bottom_) return MPI_BOTTOM;
  return address == &mpi_fortran_in_place_ ? MPI_IN_PLACE : address;
}

inline int* weights(MPI_Fint* address) {
  if (address == &mpi_fortran_unweighted_) return MPI_UNWEIGHTED;
  return address == &mpi_fortran_weights_empty_ ? MPI_WEIGHTS_EMPTY : address;
}

// How many blocks a collective has for its peers, or for the targets or sources of its topology.
int peers(const MPI_Fint* comm);
int targets(const MPI_Fint* comm);
int sources(const MPI_Fint* comm);

template <class Value, auto to_c, auto to_fortran>
class Converted {
 public:
  Converted(MPI_Fint* numbers, int count) : numbers_(numbers), before_(std::max(count, 0)) {
    std::transform(numbers, numbers + before_.size(), before_.begin(), to_c);
    after_ = before_;
  }
  Converted(const Converted&) = delete;
  Converted& operator=(const Converted&) = delete;
  // What has not changed may be a constant, which cannot be written.
  ~Converted() {
    for (std::size_t i = 0; i < after_.size(); ++i) {
      if (after_[i] != before_[i]) numbers_[i] = to_fortran(after_[i]);
    }
  }
  operator Value*() { return after_.data(); }

 private:
  MPI_Fint* numbers_;
  std::vector<Value> before_, after_;
};

// MPI-1 has plain integers for addresses.
inline MPI_Aint widened(MPI_Fint number) { return number; }
inline MPI_Fint shortened(MPI_Aint address) { return static_cast<MPI_Fint>(address); }
using ShortAddresses = Converted<MPI_Aint, widened, shortened>;

class Statuses {
 public:
  Statuses(MPI_Fint* numbers, int count)
      : numbers_(numbers),
        statuses_(numbers == mpi_fortran_status_ignore_ || numbers == mpi_fortran_statuses_ignore_
                      ? 0
                      : std::max(count, 0)) {
    if (!statuses_.empty())
      std::memcpy(statuses_.data(), numbers_, statuses_.size() * sizeof(MPI_Status));
  }
  Statuses(const Statuses&) = delete;
  Statuses& operator=(const Statuses&) = delete;
  ~Statuses() {
    if (!statuses_.empty())
      std::memcpy(numbers_, statuses_.data(), statuses_.size() * sizeof(MPI_Status));
  }
  operator MPI_Status*() { return statuses_.empty() ? MPI_STATUS_IGNORE : statuses_.data(); }

 private:
  MPI_Fint* numbers_;
  std::vector<MPI_Status> statuses_;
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
      : text_(text), length_(length), value_(length + MPI_MAX_PORT_NAME, unset) {}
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
  static constexpr char unset = '\1';

  char* text_;
  std::size_t length_;
  std::string value_;
};

}  // namespace pms::fortran
