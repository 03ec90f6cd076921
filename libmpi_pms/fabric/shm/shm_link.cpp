#include "shm/shm_link.hpp"

#include <algorithm>

#include "choices/messages.hpp"

namespace pms {
namespace {

// When every block is in use, long payloads travel in the ring too, in pieces of this size.
constexpr std::size_t fallback_bytes = whole_shared_payload_bytes;
static_assert(2 * fallback_bytes / cache_line <= UINT8_MAX, "a frame counts its lines in a byte");
// Thousands of ranks that wait for room in one inbox must leave its owner time to empty it.
constexpr int most_retries_per_millisecond = 100;

// Where one computer stands for many hosts, they have one file between them.
SharedMemory memory_of_host(const Job& job, int ranks, std::size_t bytes) {
  if (ranks > 1) return {job.link_file(), bytes};
  return {create_memory_file("pms-link").get(), bytes};
}

// If all the losers of a claim tried again at once, the attempts would grow with the square of
// their number. Returns the pauses for the next time.
unsigned stand_back(unsigned pauses) {
  for (unsigned pause = 0; pause < pauses; ++pause) relax();
  return std::min(2 * pauses, 256U);
}

}  // namespace

ShmLink::Offsets::Offsets(std::size_t ranks)
    : counters(ranks * sizeof(PaddedDoorbell)),
      releases(counters + ranks * sizeof(Counters)),
      inboxes(round_up(releases + BlockPool::bytes_of_releases(ranks), page_size)),
      arenas(inboxes + ranks * sizeof(Inbox)),
      blocks(arenas + ArenaPool::bytes_for(static_cast<int>(ranks))),
      end(blocks + BlockPool::bytes_of_blocks(ranks)) {}

ShmLink::ShmLink(const Job& job)
    : Link(job, {.waiting = job.plan().crowded ? Waiting::yield : Waiting::spin,
                 .arenas = &arenas_,
                 .peer_memory = &peer_memory_}),
      offsets_(host_ranks()),
      memory_(memory_of_host(job, host_ranks(), offsets_.end)),
      arenas_(memory_.at<std::byte>(offsets_.arenas), host_ranks()),
      peer_memory_(job),
      room_retry_(1 + (job.plan().crowded ? job.size() / most_retries_per_millisecond : 0)),
      rank_(WorldRank{endpoints_.host_rank(job.rank())}),
      is_crowded_(job.plan().crowded),
      inline_bytes_(is_crowded_ ? message_choices().inline_payload_crowded()
                                : message_choices().inline_payload()),
      paced_blocks_(message_choices().paced_blocks()),
      longest_burst_(message_choices().longest_burst()),
      counters_(memory_.at<Counters>(offsets_.counters)),
      inboxes_(memory_.at<Inbox>(offsets_.inboxes)),
      inbox_(inboxes_[index(rank_)]),
      own_counters_(counters_[index(rank_)]),
      blocks_(memory_.at<std::byte>(offsets_.releases), memory_.at<std::byte>(offsets_.blocks),
              rank_, is_crowded_) {
  doorbells_ = memory_.at<PaddedDoorbell>(0);
  doorbell_ = &doorbells_[index(rank_)];
}

std::size_t ShmLink::payload_lines(std::size_t bytes) {
  return bytes <= sizeof(Line::payload) ? 0 : round_up(bytes, cache_line) / cache_line;
}

// A payload that would run past the end of the ring starts at its beginning instead.
std::byte* ShmLink::inline_payload(Inbox& inbox, Position position, std::size_t bytes) {
  const std::size_t first = position % inbox_lines;
  const std::size_t lines = payload_lines(bytes);
  if (lines == 0) return inbox[first].payload.data();
  return reinterpret_cast<std::byte*>(&inbox[first + lines < inbox_lines ? first + 1 : 0]);
}

// Fails if that would leave more than `depth` lines unread.
[[gnu::always_inline]] inline bool ShmLink::claim_lines(WorldRank to, std::size_t payload_lines,
                                                        std::size_t depth) {
  Counters& ring = counters_[index(to)];
  prefetch_for_writing(&ring.claimed);  // Or its line would come once to be read, and once more.
  Position position = 0;
  std::size_t lines = 0;
  for (unsigned pauses = 1;; pauses = stand_back(pauses)) {
    position = ring.claimed.load(std::memory_order_relaxed);
    const std::size_t to_the_end = inbox_lines - position % inbox_lines;
    lines = payload_lines + (payload_lines < to_the_end ? 1 : to_the_end);
    // Both loads acquire what consume() released: the owner has done with these lines.
    if (position + lines > ring.consumed_lately.load(std::memory_order_acquire) + depth) {
      const Position consumed = ring.consumed.load(std::memory_order_acquire);
      if (position + lines > consumed + depth) return false;
      ring.consumed_lately.store(consumed, std::memory_order_release);
    }
    // This is the news that a sleeping owner looks for, so commit() needs no fence before ringing.
    if (ring.claimed.compare_exchange_weak(position, position + lines)) break;
  }
  claim_.to = to;
  claim_.position = position;
  claim_.line = &inboxes_[index(to)][position % inbox_lines];
  claim_.lines = static_cast<std::uint8_t>(lines);
  return true;
}

[[gnu::hot]] std::span<std::byte> ShmLink::reserve(WorldRank to, std::size_t wanted) {
  if (wanted > sizeof(Line::payload)) return reserve_beyond_line(to, wanted);
  if (!claim_lines(to, 0, inbox_lines)) return {};
  claim_.payload_bytes = static_cast<std::uint16_t>(wanted);
  claim_.block = {};
  return {claim_.line->payload.data(), wanted};
}

[[gnu::hot, gnu::noinline]] std::span<std::byte> ShmLink::reserve_beyond_line(WorldRank to,
                                                                              std::size_t wanted) {
  const bool in_ring = wanted <= inline_bytes_ || !blocks_.has_block_for(to, wanted);
  const std::size_t bytes = std::min(wanted, in_ring ? fallback_bytes : BlockPool::block_bytes);
  const bool is_paced = wanted > longest_burst_ && !in_ring;
  if (!claim_lines(to, in_ring ? payload_lines(bytes) : 0, is_paced ? paced_blocks_ : inbox_lines))
    return {};
  claim_.payload_bytes = static_cast<std::uint16_t>(bytes);
  claim_.block = in_ring ? BlockPool::Block() : blocks_.take(to);
  if (in_ring) return {inline_payload(inboxes_[index(to)], claim_.position, bytes), bytes};
  return {blocks_.payload(claim_.block.number, bytes), bytes};
}

[[gnu::hot]] void ShmLink::commit(const FrameHeader& header) {
  Line& line = *claim_.line;
  line.source = rank_;
  line.lines = claim_.lines;
  line.payload_bytes = claim_.payload_bytes;
  line.block = claim_.block.number;
  line.generation = claim_.block.generation;
  // Word by word, as it was just written: a wider load would wait for the stores above.
  for (std::size_t word = 0; word < header.size(); ++word)
    line.header[word] = static_cast<const volatile std::uint64_t&>(header[word]);
  line.stamp.store(stamp_for(claim_.position), std::memory_order_release);  // Pairs with peek().
  doorbells_[index(claim_.to)].ring();
  // In a burst, each claim would wait for the line before it to come from the receiver's cache.
  if (std::exchange(position_at_commit_, position_) == position_ && !is_crowded_)
    prefetch_for_writing(
        &inboxes_[index(claim_.to)][(claim_.position + claim_.lines + 2) % inbox_lines]);
}

[[gnu::hot]] bool ShmLink::peek(Frame& frame) {
  const Line& line = next_line();
  if (line.stamp.load(std::memory_order_acquire) != stamp_for(position_)) return false;
  const std::byte* payload = line.block == BlockPool::none
                                 ? inline_payload(inbox_, position_, line.payload_bytes)
                                 : blocks_.payload(line.block, line.payload_bytes);
  frame = {line.source, line.header, {payload, line.payload_bytes}};
  return true;
}

[[gnu::hot]] Lease ShmLink::lease() {
  const Line& line = next_line();
  if (line.block == BlockPool::none) return {};
  const Lease lease = blocks_.lease({line.block, line.generation});
  leased_ = static_cast<bool>(lease);
  return lease;
}

[[gnu::hot]] void ShmLink::consume() {
  const Line& line = next_line();
  if (line.payload_bytes > sizeof(Line::payload)) return consume_beyond_line(line);
  own_counters_.consumed.store(++position_, std::memory_order_release);
}

[[gnu::hot, gnu::noinline]] void ShmLink::consume_beyond_line(const Line& line) {
  if (!std::exchange(leased_, false) && line.block != BlockPool::none)
    blocks_.keep_or_release({line.block, line.generation});
  const WorldRank source = line.source;
  const bool may_be_paced = line.payload_bytes == BlockPool::block_bytes;
  const Position end = position_ + line.lines;
  // A line that held payload must not pass for a stamped frame on the next lap.
  while (++position_ != end) {
    std::atomic<std::uint32_t>& stale = next_line().stamp;
    if (stale.load(std::memory_order_relaxed) == stamp_for(position_ + inbox_lines)) {
      stale.store(stamp_for(position_), std::memory_order_relaxed);
    }
  }
  own_counters_.consumed.store(position_, std::memory_order_release);
  // A sender that misses this wakes by room_retry().
  if (may_be_paced && !has_news()) doorbells_[index(source)].ring();
}

}  // namespace pms
