#include "collective/shm_exchange.hpp"

#include <numeric>

namespace pms {
namespace {

// Ranks with cores of their own write at the same time, and must not share lines.
std::size_t padded(std::size_t bytes) { return round_up(bytes, cache_line); }

std::uint64_t digest_with(std::uint64_t digest, std::size_t length) {
  return (digest + length) * 0x9e3779b97f4a7c15;
}

// For the barrier to compare. It is odd, and an all-to-all's is even.
std::uint64_t number_for(std::uint64_t digest) { return digest >> 1 | 1; }

}  // namespace

std::unique_ptr<ShmExchange> ShmExchange::in(ShmReduction& slots) {
  const std::size_t half = slots.arena().size() * padded(collective_choices().exchange_bytes());
  std::byte* memory = slots.arena().part(ArenaPool::Part::exchange, staging_offset + 2 * half);
  if (memory == nullptr) return nullptr;
  return std::make_unique<ShmExchange>(slots, memory + staging_offset, half);
}

bool ShmExchange::alltoall(Blocks sent, Blocks received) {
  const int size = arena_.size(), rank = arena_.rank();
  const std::size_t bytes = received.front().bytes();
  const std::size_t row = padded(size * std::min(bytes, half_bytes_));
  std::byte* rows = next_half();
  // This rank need not wait: it will have a message from every other before it can come again.
  if (size * row > half_bytes_) {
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
  const Buffer& place = blocks[arena_.rank()];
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
    step = half_bytes_ / std::max<std::size_t>(left, 1) / cache_line * cache_line;
    const auto piece_of = [&](const Buffer& block) {
      return std::min(step, block.bytes() - std::min(done, block.bytes()));
    };
    std::byte* next = next_half();
    std::byte* own_piece = next;
    for (const Buffer& block : blocks.first(arena_.rank())) own_piece += padded(piece_of(block));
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

bool ShmExchange::reduce_scatter(const Reduction& reduction, const void* terms, void* result,
                                 std::span<const std::size_t> ends) {
  const std::size_t row = padded(reduction.bytes());
  if (row * arena_.size() > half_bytes_) return false;
  std::byte* rows = next_half();
  reduction.buffer(terms).pack(0, {rows + arena_.rank() * row, reduction.bytes()});
  barrier_.give_number(number_for(
      std::accumulate(ends.begin(), ends.end(), std::uint64_t{reduction.bytes()}, digest_with)));
  if (!barrier_.are_numbers_equal()) return false;
  const Segment own = Segment::part(ends, arena_.rank());
  const Reduction part = reduction.with_count(own.count());
  if (part.count != 0) sum_column(part, reduction.element(rows, own.first), row, result);
  return true;
}

// The sums are kept apart, since a line of the rows may hold the parts of several ranks.
void ShmExchange::sum_column(const Reduction& part, const std::byte* column, std::size_t row,
                             void* result) {
  const int last = arena_.size() - 1;
  operands_.resize(arena_.size());
  sums_.resize(std::max(sums_.size(), last * part.bytes()));
  for (int from = 0; from <= last; ++from)
    __builtin_prefetch(operands_[from] = column + from * row);
  Leaves(arena_.size()).combine_all([&](int left, int right) {
    void* sum = right == last ? result : &sums_[right * part.bytes()];
    part.kernel(operands_[left], operands_[right], sum, part.count);
    operands_[right] = sum;
  });
}

}  // namespace pms
