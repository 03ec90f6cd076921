#include "lattice/failure.hpp"

#include <climits>

#include "files/error.hpp"

namespace lattice {

int rank_in(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int size_of(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

void broadcast(std::string& text, int root, MPI_Comm comm) {
  int bytes = static_cast<int>(text.size());
  MPI_Bcast(&bytes, 1, MPI_INT, root, comm);
  text.resize(bytes);
  MPI_Bcast(text.data(), bytes, MPI_CHAR, root, comm);
}

void together(MPI_Comm comm, const std::function<void()>& action) {
  std::string cause;
  int failed = INT_MAX;
  try {
    action();
  } catch (const Failure& failure) {
    cause = failure.what();
    failed = rank_in(comm);
  } catch (const files::Error& error) {
    cause = error.what();
    failed = rank_in(comm);
  }
  MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MIN, comm);
  if (failed == INT_MAX) return;
  broadcast(cause, failed, comm);
  throw Failure(cause);
}

std::string from_rank(int rank, MPI_Comm comm, const std::function<std::string()>& action) {
  std::string result;
  together(comm, [&] {
    if (rank_in(comm) == rank) result = action();
  });
  broadcast(result, rank, comm);
  return result;
}

}  // namespace lattice
