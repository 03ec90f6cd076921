// The exchanges that lattice codes make. Every sender rewrites its data and every receiver checks
// all of it, so no figure comes from buffers that stay in one core's cache.
#pragma once

#include <cstdint>
#include <vector>

#include "torus.hpp"

namespace bench {

class Exchanges {
 public:
  Exchanges(const Torus& torus, int bytes);
  Exchanges(const Exchanges&) = delete;
  Exchanges& operator=(const Exchanges&) = delete;
  ~Exchanges();

  void pingpong() { bounce(1); }
  void pingpong_far() { bounce(torus_.farthest); }
  void halo();
  void halo_nonblocking();
  void halo_strided();
  void halo_put();
  void allreduce();
  void allreduce_nonblocking();
  void allreduce_persistent();
  void barrier();
  void broadcast();
  void all_to_all();

  // The median of several batches, each timed on its slowest rank, which take `seconds` or more.
  using Exchange = void (Exchanges::*)();
  double microseconds_for(Exchange exchange, double seconds);

 private:
  using Word = std::uint64_t;
  static constexpr int face_stride = 4;
  // Longer faces share one block, to save memory; they overflow the cache anyway.
  static constexpr int most_words_for_own_block = 1 << 17;

  void bounce(int partner);
  Word stamp(int sender, int block) const;
  template <int stride = 1>
  Word* block_of(std::vector<Word>& blocks, int block);
  template <int stride = 1>
  Word* produce(int block);
  template <int stride = 1>
  void check(int block, Word first) {
    check<stride>(block_of<stride>(received_, block), first);
  }
  template <int stride = 1>
  void check(const Word* data, Word first) const;
  template <int stride>
  void shift_all_ways(int count, MPI_Datatype type);
  double seconds_for(Exchange exchange, long repeats);

  const Torus& torus_;
  int words_;
  Word step_ = 0;
  MPI_Datatype strided_ = MPI_DATATYPE_NULL;
  // Made by the first exchange that needs them.
  MPI_Request persistent_ = MPI_REQUEST_NULL;
  MPI_Win window_ = MPI_WIN_NULL;
  Word* exposed_ = nullptr;
  std::vector<Word> sent_, received_;
};

}  // namespace bench
