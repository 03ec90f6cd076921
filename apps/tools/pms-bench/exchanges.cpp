#include "exchanges.hpp"

#include <algorithm>
#include <exception>
#include <stdexcept>

namespace bench {

Exchanges::Exchanges(const Torus& torus, int bytes)
    : torus_(torus), words_(bytes / static_cast<int>(sizeof(Word))) {
  MPI_Type_vector(words_, 1, face_stride, MPI_UINT64_T, &strided_);
  MPI_Type_commit(&strided_);
}

// After wrong data this rank is alone, and freeing a window would wait for the others.
Exchanges::~Exchanges() {
  if (std::uncaught_exceptions() != 0) return;
  if (window_ != MPI_WIN_NULL) MPI_Win_free(&window_);
  if (persistent_ != MPI_REQUEST_NULL) MPI_Request_free(&persistent_);
  MPI_Type_free(&strided_);
}

Exchanges::Word Exchanges::stamp(int sender, int block) const {
  return (step_ << 40) + (Word(sender) << 20) + block;
}

// Growing moves the blocks, so an exchange that uses several at once asks for its last one first.
template <int stride>
Exchanges::Word* Exchanges::block_of(std::vector<Word>& blocks, int block) {
  const std::size_t length = std::size_t{stride} * words_;
  if (blocks.size() < length * (block + 1)) blocks.resize(length * (block + 1));
  return blocks.data() + length * block;
}

template <int stride>
Exchanges::Word* Exchanges::produce(int block) {
  Word* data = block_of<stride>(sent_, block);
  const Word first = stamp(torus_.rank, block);
  for (long i = 0, words = words_; i < words; ++i) data[i * stride] = first + i;
  return data;
}

template <int stride>
void Exchanges::check(const Word* data, Word first) const {
  Word wrong = 0;
  for (long i = 0; i < words_; ++i) wrong |= data[i * stride] ^ (first + i);
  if (wrong != 0) throw std::runtime_error("the library delivered wrong data");
}

// One way only: rank 0 and its partner take turns.
void Exchanges::bounce(int partner) {
  const int sender = step_ % 2 == 0 ? 0 : partner;
  if (torus_.rank == sender) {
    MPI_Send(produce(0), words_, MPI_UINT64_T, partner - sender, 0, torus_.comm);
  } else if (torus_.rank == partner - sender) {
    MPI_Recv(block_of(received_, 0), words_, MPI_UINT64_T, sender, 0, torus_.comm,
             MPI_STATUS_IGNORE);
    check(0, stamp(sender, 0));
  }
}

template <int stride>
void Exchanges::shift_all_ways(int count, MPI_Datatype type) {
  for (int way = 0; way < directions; ++way) {
    const int from = torus_.neighbours[way ^ 1];
    if (from == torus_.rank) continue;
    const int block = words_ > most_words_for_own_block ? 0 : way;
    MPI_Sendrecv(produce<stride>(block), count, type, torus_.neighbours[way], way,
                 block_of<stride>(received_, block), count, type, from, way, torus_.comm,
                 MPI_STATUS_IGNORE);
    check<stride>(block, stamp(from, block));
  }
}

void Exchanges::halo() { shift_all_ways<1>(words_, MPI_UINT64_T); }
void Exchanges::halo_strided() { shift_all_ways<face_stride>(1, strided_); }

void Exchanges::halo_nonblocking() {
  std::array<MPI_Request, 2UL * directions> requests{};
  int posted = 0;
  const auto for_each_cut = [this](auto act) {
    for (int way = directions - 1; way >= 0; --way) {
      if (torus_.neighbours[way] != torus_.rank) act(way);
    }
  };
  for_each_cut([&](int way) {
    MPI_Irecv(block_of(received_, way), words_, MPI_UINT64_T, torus_.neighbours[way ^ 1], way,
              torus_.comm, &requests[posted++]);
  });
  for_each_cut([&](int way) {
    MPI_Isend(produce(way), words_, MPI_UINT64_T, torus_.neighbours[way], way, torus_.comm,
              &requests[posted++]);
  });
  MPI_Waitall(posted, requests.data(), MPI_STATUSES_IGNORE);
  for_each_cut([&](int way) { check(way, stamp(torus_.neighbours[way ^ 1], way)); });
}

void Exchanges::halo_put() {
  const MPI_Aint face = words_;
  if (window_ == MPI_WIN_NULL) {
    MPI_Win_allocate(directions * face * MPI_Aint{sizeof(Word)}, sizeof(Word), MPI_INFO_NULL,
                     torus_.comm, &exposed_, &window_);
    block_of(sent_, directions - 1);
  }
  MPI_Win_fence(0, window_);
  for (int way = 0; way < directions; ++way) {
    if (const int to = torus_.neighbours[way]; to != torus_.rank)
      MPI_Put(produce(way), words_, MPI_UINT64_T, to, way * face, words_, MPI_UINT64_T, window_);
  }
  MPI_Win_fence(0, window_);
  for (int way = 0; way < directions; ++way) {
    if (const int from = torus_.neighbours[way ^ 1]; from != torus_.rank)
      check(exposed_ + way * face, stamp(from, way));
  }
}

void Exchanges::allreduce_nonblocking() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(produce(0), block_of(received_, 0), words_, MPI_UINT64_T, MPI_MAX, torus_.comm,
                 &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  check(0, stamp(torus_.size - 1, 0));
}

void Exchanges::allreduce_persistent() {
  [[maybe_unused]] const Word* terms = produce(0);
  if (persistent_ == MPI_REQUEST_NULL) {
#if MPI_VERSION >= 4
    MPI_Allreduce_init(terms, block_of(received_, 0), words_, MPI_UINT64_T, MPI_MAX, torus_.comm,
                       MPI_INFO_NULL, &persistent_);
#else
    throw std::invalid_argument("persistent collectives need a build for MPI-4");
#endif
  }
  MPI_Start(&persistent_);
  MPI_Wait(&persistent_, MPI_STATUS_IGNORE);
  check(0, stamp(torus_.size - 1, 0));
}

void Exchanges::allreduce() {
  MPI_Allreduce(produce(0), block_of(received_, 0), words_, MPI_UINT64_T, MPI_MAX, torus_.comm);
  check(0, stamp(torus_.size - 1, 0));
}

// NOLINTNEXTLINE(readability-make-member-function-const): every Exchange has the same type.
void Exchanges::barrier() { MPI_Barrier(torus_.comm); }

// The root moves on each time, so that one broadcast cannot hide behind the next.
void Exchanges::broadcast() {
  const int root = static_cast<int>(step_ % torus_.size);
  const bool is_root = root == torus_.rank;
  block_of(sent_, 0);  // Or each new root would stop to get its memory.
  Word* room = block_of(received_, 0);
  MPI_Bcast(is_root ? produce(0) : room, words_, MPI_UINT64_T, root, torus_.comm);
  if (!is_root) check(0, stamp(root, 0));
}

void Exchanges::all_to_all() {
  for (int to = torus_.size - 1; to >= 0; --to) produce(to);
  block_of(received_, torus_.size - 1);
  MPI_Alltoall(sent_.data(), words_, MPI_UINT64_T, received_.data(), words_, MPI_UINT64_T,
               torus_.comm);
  for (int from = 0; from < torus_.size; ++from) check(from, stamp(from, torus_.rank));
}

double Exchanges::seconds_for(Exchange exchange, long repeats) {
  barrier();
  const double start = MPI_Wtime();
  for (long repeat = 0; repeat < repeats; ++repeat, ++step_) (this->*exchange)();
  return torus_.over_all(MPI_Wtime() - start, MPI_MAX);
}

double Exchanges::microseconds_for(Exchange exchange, double seconds) {
  constexpr std::size_t most_batches = 7;
  // The first touch of each page is slow, and a library works through its buffers by degrees.
  double warming = 0;
  for (long repeats = 1; repeats <= 512 && warming < 2 * seconds; repeats *= 2)
    warming += seconds_for(exchange, repeats);
  long repeats = 1;
  double last = 0;
  while ((last = seconds_for(exchange, repeats)) < seconds / most_batches) repeats *= 2;
  std::vector<double> batches{last};
  for (double spent = last; batches.size() < most_batches && spent < 2 * seconds;) {
    spent += batches.emplace_back(seconds_for(exchange, repeats));
  }
  std::sort(batches.begin(), batches.end());
  return 1e6 * batches[(batches.size() - 1) / 2] / static_cast<double>(repeats);
}

}  // namespace bench
