// Errors. A Failure that leaves a function is thrown on every rank that called it, so the job can
// say it once and end in good order.
#pragma once

#include <fmt/format.h>
#include <mpi.h>

#include <functional>
#include <stdexcept>
#include <string>

namespace lattice {

struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

template <class... Values>
[[noreturn]] void fail(fmt::format_string<Values...> text, Values&&... values) {
  throw Failure(fmt::format(text, std::forward<Values>(values)...));
}

int rank_in(MPI_Comm comm);
int size_of(MPI_Comm comm);
void broadcast(std::string& text, int root, MPI_Comm comm);

// For an action that may fail on some ranks only. All then throw the failure of the lowest.
void together(MPI_Comm comm, const std::function<void()>& action);
// One rank acts, and all get its result or its failure.
std::string from_rank(int rank, MPI_Comm comm, const std::function<std::string()>& action);
inline std::string from_first(MPI_Comm comm, const std::function<std::string()>& action) {
  return from_rank(0, comm, action);
}

}  // namespace lattice
