// A window of ints over all ranks, in any flavor.
#pragma once

#include <span>

#include "world.hpp"

enum class Flavor : std::uint8_t { created, allocated, dynamic };
inline const auto all_flavors =
    testing::Values(Flavor::created, Flavor::allocated, Flavor::dynamic);

class Window {
 public:
  // Every rank's part is filled with zeros by the time that it returns.
  Window(Flavor flavor, int count) : flavor_(flavor), starts_(ranks()) {
    const auto bytes = static_cast<MPI_Aint>(count * sizeof(int));
    int* base = nullptr;
    if (flavor != Flavor::allocated) base = (memory_ = Ints(count)).data();
    if (flavor == Flavor::created)
      MPI_Win_create(base, bytes, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &handle_);
    if (flavor == Flavor::allocated)
      MPI_Win_allocate(bytes, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &base, &handle_);
    MPI_Aint start = 0;
    if (flavor == Flavor::dynamic) {
      MPI_Win_create_dynamic(MPI_INFO_NULL, MPI_COMM_WORLD, &handle_);
      MPI_Win_attach(handle_, base, bytes);
      MPI_Get_address(base, &start);
    }
    own = {base, static_cast<std::size_t>(count)};
    std::ranges::fill(own, 0);
    MPI_Allgather(&start, 1, MPI_AINT, starts_.data(), 1, MPI_AINT, MPI_COMM_WORLD);
  }
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;
  ~Window() {
    if (flavor_ == Flavor::dynamic) {
      MPI_Barrier(MPI_COMM_WORLD);
      MPI_Win_detach(handle_, own.data());
    }
    MPI_Win_free(&handle_);
  }

  operator MPI_Win() const { return handle_; }
  // The displacement of one of a rank's ints.
  MPI_Aint at(int rank, int number = 0) const {
    return starts_[rank] + number * MPI_Aint{sizeof(int)};
  }
  Ints content() const { return {own.begin(), own.end()}; }
  // Once all ranks have closed their passive epochs.
  Ints settled_content() const {
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Win_lock(MPI_LOCK_SHARED, me(), 0, handle_);
    Ints numbers = content();
    MPI_Win_unlock(me(), handle_);
    return numbers;
  }

  int put(const Ints& data, int rank, int first = 0) const {
    const int count = static_cast<int>(data.size());
    return MPI_Put(data.data(), count, MPI_INT, rank, at(rank, first), count, MPI_INT, handle_);
  }
  int get(Ints& data, int rank, int first = 0) const {
    const int count = static_cast<int>(data.size());
    return MPI_Get(data.data(), count, MPI_INT, rank, at(rank, first), count, MPI_INT, handle_);
  }

  std::span<int> own;

 private:
  Flavor flavor_;
  Ints memory_;
  std::vector<MPI_Aint> starts_;
  MPI_Win handle_ = MPI_WIN_NULL;
};

struct OneRank : Group {
  explicit OneRank(int rank) {
    Group world;
    MPI_Comm_group(MPI_COMM_WORLD, world.out());
    MPI_Group_incl(world, 1, &rank, out());
  }
};
