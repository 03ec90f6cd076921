#include "collectives.hpp"

#include <climits>

namespace bench {
namespace {

// The root moves on each time, so that one call cannot hide behind the next.
int root_of(const Payload& payload) { return static_cast<int>(payload.step % payload.torus.size); }

void barrier(Payload& payload) { MPI_Barrier(payload.torus.comm); }

void broadcast(Payload& payload) {
  const int root = root_of(payload);
  const bool is_root = root == payload.torus.rank;
  payload.sent(0);  // Or each new root would stop to get its memory.
  Word* room = payload.received(0);
  MPI_Bcast(is_root ? payload.produce(0) : room, payload.words, MPI_UINT64_T, root,
            payload.torus.comm);
  if (!is_root) payload.check(0, payload.stamp(root, 0));
}

// All reductions take the maximum, which is the block of the highest rank.
void check_maximum(Payload& payload) { payload.check(0, payload.stamp(payload.torus.size - 1, 0)); }

void allreduce(Payload& payload) {
  MPI_Allreduce(payload.produce(0), payload.received(0), payload.words, MPI_UINT64_T, MPI_MAX,
                payload.torus.comm);
  check_maximum(payload);
}

void allreduce_nonblocking(Payload& payload) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(payload.produce(0), payload.received(0), payload.words, MPI_UINT64_T, MPI_MAX,
                 payload.torus.comm, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  check_maximum(payload);
}

Operation allreduce_persistent([[maybe_unused]] Payload& payload) {
#if MPI_VERSION >= 4
  const auto request = kept<MPI_Request>(MPI_REQUEST_NULL, MPI_Request_free);
  MPI_Allreduce_init(payload.sent(0), payload.received(0), payload.words, MPI_UINT64_T, MPI_MAX,
                     payload.torus.comm, MPI_INFO_NULL, request.get());
  return [&payload, request] {
    payload.produce(0);
    MPI_Start(request.get());
    MPI_Wait(request.get(), MPI_STATUS_IGNORE);
    check_maximum(payload);
  };
#else
  throw std::invalid_argument("persistent collectives need a build for MPI-4");
#endif
}

void reduce(Payload& payload) {
  MPI_Reduce(payload.produce(0), payload.received(0), payload.words, MPI_UINT64_T, MPI_MAX,
             root_of(payload), payload.torus.comm);
  if (root_of(payload) == payload.torus.rank) check_maximum(payload);
}

void scan(Payload& payload) {
  MPI_Scan(payload.produce(0), payload.received(0), payload.words, MPI_UINT64_T, MPI_MAX,
           payload.torus.comm);
  payload.check(0, payload.stamp(payload.torus.rank, 0));
}

void exclusive_scan(Payload& payload) {
  MPI_Exscan(payload.produce(0), payload.received(0), payload.words, MPI_UINT64_T, MPI_MAX,
             payload.torus.comm);
  if (payload.torus.rank != 0) payload.check(0, payload.stamp(payload.torus.rank - 1, 0));
}

void neighbours(Payload& payload) {
  const Torus& torus = payload.torus;
  MPI_Neighbor_allgather(payload.produce(0), payload.words, MPI_UINT64_T,
                         payload.room_for(directions), payload.words, MPI_UINT64_T, torus.comm);
  for (int way = 0; way < directions; ++way)
    payload.check(way, payload.stamp(torus.neighbours[way ^ 1], 0));
}

// The collectives that have a v form. That is given the same layout, in its two arrays.
class Blocks {
 public:
  Blocks(Payload& payload, bool has_arrays) : payload_(payload), words_(payload.words) {
    if (has_arrays && 1L * words_ * size_ > INT_MAX)
      throw std::invalid_argument("the blocks of a v form must have below 2^31 words in all");
    for (int rank = 0; has_arrays && rank < size_; ++rank) {
      counts_.push_back(words_);
      offsets_.push_back(rank * words_);
    }
  }

  void gather() const {
    const int root = root_of(payload_);
    const Word* own = payload_.produce(0);
    Word* room = payload_.room_for(size_);
    counts_.empty()
        ? MPI_Gather(own, words_, word_, room, words_, word_, root, comm_)
        : MPI_Gatherv(own, words_, word_, room, counts(), offsets(), word_, root, comm_);
    if (root == rank_) check_from_all(0);
  }

  void scatter() const {
    const int root = root_of(payload_);
    payload_.sent(size_ - 1);
    const Word* all = root == rank_ ? payload_.produce_all(size_) : nullptr;
    Word* room = payload_.received(0);
    counts_.empty()
        ? MPI_Scatter(all, words_, word_, room, words_, word_, root, comm_)
        : MPI_Scatterv(all, counts(), offsets(), word_, room, words_, word_, root, comm_);
    payload_.check(0, payload_.stamp(root, rank_));
  }

  void allgather() const {
    const Word* own = payload_.produce(0);
    Word* room = payload_.room_for(size_);
    counts_.empty() ? MPI_Allgather(own, words_, word_, room, words_, word_, comm_)
                    : MPI_Allgatherv(own, words_, word_, room, counts(), offsets(), word_, comm_);
    check_from_all(0);
  }

  void alltoall() const {
    const Word* all = payload_.produce_all(size_);
    Word* room = payload_.room_for(size_);
    counts_.empty()
        ? MPI_Alltoall(all, words_, word_, room, words_, word_, comm_)
        : MPI_Alltoallv(all, counts(), offsets(), word_, room, counts(), offsets(), word_, comm_);
    check_from_all(rank_);
  }

  void reduce_scatter() const {
    const Word* all = payload_.produce_all(size_);
    Word* room = payload_.received(0);
    counts_.empty() ? MPI_Reduce_scatter_block(all, room, words_, word_, MPI_MAX, comm_)
                    : MPI_Reduce_scatter(all, room, counts(), word_, MPI_MAX, comm_);
    payload_.check(0, payload_.stamp(size_ - 1, rank_));
  }

 private:
  const int* counts() const { return counts_.data(); }
  const int* offsets() const { return offsets_.data(); }
  void check_from_all(int their_block) const {
    for (int from = 0; from < size_; ++from)
      payload_.check(from, payload_.stamp(from, their_block));
  }

  Payload& payload_;
  int words_, rank_ = payload_.torus.rank, size_ = payload_.torus.size;
  MPI_Comm comm_ = payload_.torus.comm;
  MPI_Datatype word_ = MPI_UINT64_T;
  std::vector<int> counts_, offsets_;
};

template <void (Blocks::*call)() const, bool has_arrays = false>
Operation in_blocks(Payload& payload) {
  return [blocks = Blocks(payload, has_arrays)] { (blocks.*call)(); };
}

}  // namespace

std::vector<Pattern> collectives() {
  return {
      {"barrier", "MPI_Barrier", plain<barrier>},
      {"bcast", "MPI_Bcast, from each rank in turn", plain<broadcast>},
      {"gather", "MPI_Gather, to each rank in turn", in_blocks<&Blocks::gather>},
      {"gatherv", "its v form", in_blocks<&Blocks::gather, true>},
      {"scatter", "MPI_Scatter, from each rank in turn", in_blocks<&Blocks::scatter>},
      {"scatterv", "its v form", in_blocks<&Blocks::scatter, true>},
      {"allgather", "MPI_Allgather", in_blocks<&Blocks::allgather>},
      {"allgatherv", "its v form", in_blocks<&Blocks::allgather, true>},
      {"alltoall", "MPI_Alltoall", in_blocks<&Blocks::alltoall>},
      {"alltoallv", "its v form", in_blocks<&Blocks::alltoall, true>},
      {"neighbours", "MPI_Neighbor_allgather on the torus", plain<neighbours>},
      {"allreduce", "MPI_Allreduce", plain<allreduce>},
      {"allreduce-nb", "MPI_Iallreduce and MPI_Wait", plain<allreduce_nonblocking>},
      {"allreduce-init", "a persistent allreduce, in a build for MPI-4", allreduce_persistent},
      {"reduce", "MPI_Reduce, to each rank in turn", plain<reduce>},
      {"reduce-scatter", "MPI_Reduce_scatter_block", in_blocks<&Blocks::reduce_scatter>},
      {"reduce-scatterv", "MPI_Reduce_scatter", in_blocks<&Blocks::reduce_scatter, true>},
      {"scan", "MPI_Scan", plain<scan>},
      {"exscan", "MPI_Exscan", plain<exclusive_scan>},
  };
}

}  // namespace bench
