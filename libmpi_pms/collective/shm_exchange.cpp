#include "collective/shm_exchange.hpp"

#include <numeric>

namespace pms {
namespace {

constexpr std::size_t bytes_per_rank = 32 * 1024UL, most_bytes = 8UL * 1024 * 1024;

// Ranks with cores of their own write at the same time, and must not share lines.
std::size_t padded(std::size_t bytes) { return round_up(bytes, cache_line); }

std::uint64_t digest_with(std::uint64_t digest, std::size_t length) {
  return (digest + length) * 0x9e3779b97f4a7c15;
}

// For the barrier to compare. It is odd, and an all-to-all's is even.
std::uint64_t number_for(std::uint64_t digest) { return digest >> 1 | 1; }

}  // namespace

std::size_t ShmExchange::half_bytes(int ranks) {
  return std::min(ranks * bytes_per_rank, most_bytes);
}

std::byte* ShmExchange::next_half() {
  return memory_.at<std::byte>(staging_offset + ++round_ % 2 * half_bytes(comm_.size()));
}

bool ShmExchange::alltoall(Blocks sent, Blocks received) {
  const int size = comm_.size(), rank = comm_.rank();
  const std::size_t bytes = received.front().bytes();
  const std::size_t row = padded(size * std::min(bytes, most_bytes));
  std::byte* rows = next_half();
  // This rank need not wait: it will have a message from every other before it can come again.
  if (size * row > half_bytes(size)) {
    barrier_.give_number(ShmReduction::no_number);
    return false;
  }
  const bool is_sound = sent.front().bytes() == bytes;
  for (int to = 0; is_sound && to < size; ++to)
    sent[to].pack(0, {rows + rank * row + to * bytes, bytes});
  barrier_.give_number(is_sound ? 2 * bytes : ShmReduction::no_number);
  if (!barrier_.are_numbers_equal()) return false;
  const std::byte* column = rows + rank * bytes;
  for (int from = 0; from < size; ++from) __builtin_prefetch(column + from * row);
  for (int from = 0; from < size; ++from) received[from].unpack(0, {column + from * row, bytes});
  return true;
}

// Long blocks go in several rounds. In each, the blocks that are not yet through share the half.
bool ShmExchange::allgather(const OwnBlock& own, Blocks blocks) {
  const Buffer& place = blocks[comm_.rank()];
  const Buffer& sent = own ? *own : place;
  const bool is_sound = sent.bytes() == place.bytes();
  std::uint64_t digest = 0;
  std::size_t longest = 0;
  for (const Buffer& block : blocks) {
    digest = digest_with(digest, block.bytes());
    longest = std::max(longest, block.bytes());
  }
  const std::uint64_t number = is_sound ? number_for(digest) : ShmReduction::no_number;

  for (std::size_t done = 0, step = 0; done == 0 || done < longest; done += step) {
    const auto left =
        std::ranges::count_if(blocks, [&](auto& each) { return each.bytes() > done; });
    step = half_bytes(comm_.size()) / std::max<std::size_t>(left, 1) / cache_line * cache_line;
    const auto piece_of = [&](const Buffer& block) {
      return std::min(step, block.bytes() - std::min(done, block.bytes()));
    };
    std::byte* next = next_half();
    std::byte* own_piece = next;
    for (const Buffer& block : blocks.first(comm_.rank())) own_piece += padded(piece_of(block));
    if (is_sound) sent.pack(done, {own_piece, piece_of(place)});
    barrier_.give_number(number);
    if (!barrier_.are_numbers_equal()) return false;
    for (const Buffer& block : blocks) {
      if (&block != &sent) block.unpack(done, {next, piece_of(block)});
      next += padded(piece_of(block));
    }
  }
  return true;
}

bool ShmExchange::can_hold(const Reduction& reduction, int ranks) {
  return reduction.kernel != nullptr && reduction.type->is_dense() &&
         padded(reduction.bytes()) <= half_bytes(ranks) / ranks;
}

bool ShmExchange::reduce_scatter(const Reduction& reduction, const void* terms, void* result,
                                 std::span<const std::size_t> ends) {
  const std::size_t row = padded(reduction.bytes());
  std::byte* rows = next_half();
  reduction.buffer(terms).pack(0, {rows + comm_.rank() * row, reduction.bytes()});
  barrier_.give_number(number_for(
      std::accumulate(ends.begin(), ends.end(), std::uint64_t{reduction.bytes()}, digest_with)));
  if (!barrier_.are_numbers_equal()) return false;
  const Segment own = Segment::part(ends, comm_.rank());
  Reduction part = reduction;
  part.count = own.count();
  if (part.count != 0) sum_column(part, reduction.element(rows, own.first), row, result);
  return true;
}

// The sums are kept apart, since a line of the rows may hold the parts of several ranks.
void ShmExchange::sum_column(const Reduction& part, const std::byte* column, std::size_t row,
                             void* result) {
  const int last = comm_.size() - 1;
  operands_.resize(comm_.size());
  sums_.resize(std::max(sums_.size(), last * part.bytes()));
  for (int from = 0; from <= last; ++from)
    __builtin_prefetch(operands_[from] = column + from * row);
  Leaves(comm_.size()).combine_all([&](int left, int right) {
    void* sum = right == last ? result : &sums_[right * part.bytes()];
    part.kernel(operands_[left], operands_[right], sum, part.count);
    operands_[right] = sum;
  });
}

}  // namespace pms
