#include "libpms/emulator.hpp"

#include <algorithm>
#include <cerrno>
#include <numeric>
#include <thread>

namespace pms {
namespace {

std::uint32_t checksum(std::span<const std::uint16_t> words) {
  return std::accumulate(words.begin(), words.end(), std::uint32_t{0});
}

}  // namespace

std::size_t Emulator::cables_offset(const Mesh& mesh) {
  return sizeof(Shared) + mesh.size() * sizeof(CardState);
}

std::size_t Emulator::buffers_offset(const Mesh& mesh) {
  return round_up(cables_offset(mesh) + mesh.size() * sizeof(Cable) * Mesh::axes, page_size);
}

Emulator::Emulator(int file, const Mesh& mesh)
    : mesh_(mesh),
      memory_(file, buffers_offset(mesh) + mesh.size() * sizeof(Buffers)),
      shared_(memory_.at<Shared>(0)),
      cards_(memory_.at<CardState>(sizeof(Shared))),
      cables_(memory_.at<Cable>(cables_offset(mesh))),
      buffers_(memory_.at<Buffers>(buffers_offset(mesh))) {}

Emulator::End Emulator::far_end(End end) const {
  return {mesh_.neighbour(end.node, end.direction), opposite(end.direction)};
}

Emulator::Cable& Emulator::cable(End end) const {
  const Node owner = is_forward(end.direction) ? end.node : far_end(end).node;
  return cables_[index(owner) * Mesh::axes + axis_of(end.direction)];
}

bool Emulator::matched(End sender) const {
  const End receiver = far_end(sender);
  const CardState& source = card(sender.node);
  return (source.send_lines & packet_from(sender.direction)) != 0 &&
         (card(receiver.node).receive_lines & packet_from(receiver.direction)) != 0;
}

// The cable is half-duplex, so one process serves it at a time. Another that comes meanwhile leaves
// a request and goes; the one serving looks again before it lets go.
void Emulator::serve(Node node, Direction direction) {
  End first{node, direction};
  if (!mesh_.has_right_of_way(node, direction)) first = far_end(first);
  const End second = far_end(first);
  Cable& wire = cable(first);
  if (wire.requests.fetch_add(1) != 0) return;

  for (std::uint32_t seen = 1; seen != 0; seen = wire.requests.fetch_sub(seen) - seen) {
    if (wire.held) continue;
    if (wire.is_plugged()) {
      // Each end gets one turn a round, so the end with the right of way cannot starve the other.
      const bool second_ready = matched(second);
      const bool first_ready = matched(first);
      if (first_ready) transfer(first, second_ready);
      if (second_ready) transfer(second, false);
    } else {
      for (const End end : {first, second}) fail_at(end, ENOLINK);
    }
  }
}

void Emulator::fail_at(End end, int error) const {
  CardState& state = card(end.node);
  state.errors[index(end.direction)] = error;
  state.failures |= failure_of(end.direction);
  state.send_lines &= ~packet_from(end.direction);
  state.interrupt.ring();
}

void Emulator::transfer(End sender, bool contested) {
  const End receiver = far_end(sender);
  CardState& source = card(sender.node);
  CardState& target = card(receiver.node);
  const std::span words(buffers(sender.node).write.data(), source.write_words);
  std::uint16_t* destination = buffers(receiver.node).read[index(receiver.direction)].data();

  std::uint16_t repeats = 0;
  while (!attempt(cable(sender), words, destination)) {
    ++source.repeats[index(sender.direction)];
    if (++repeats == PMS_ATTEMPTS) return fail_at(sender, EBADMSG);
  }
  shared_->trace[shared_->transfers++ % shared_->trace.size()] = {
      sender.node, sender.direction, contested, repeats, source.write_words};

  if (is_throttled()) {
    source.sent_at = target.received_at[index(receiver.direction)] =
        occupy(cable(sender), words.size_bytes(), repeats + 1);
  }
  if (const unsigned period = shared_->unplug_one_in; period != 0 && sender.node != receiver.node)
    cable(sender).unplug_if_due(period);
  target.read_words[index(receiver.direction)] = source.write_words;
  target.receive_lines &= ~packet_from(receiver.direction);
  source.send_lines = 0;
  target.interrupt.ring();
  source.interrupt.ring();
}

Emulator::Clock::time_point Emulator::occupy(Cable& cable, std::size_t bytes, int attempts) const {
  const std::uint32_t rate = throttle_.kilobytes_per_second;
  const std::chrono::nanoseconds carrying(rate == 0 ? 0 : bytes * 1'000'000 / rate);
  return cable.free_at =
             std::max(cable.free_at, Clock::now()) + (throttle_.latency + carrying) * attempts;
}

bool Emulator::attempt(Cable& cable, std::span<const std::uint16_t> words,
                       std::uint16_t* destination) {
  std::copy(words.begin(), words.end(), destination);
  const unsigned period = shared_->corrupt_one_in;
  if (const std::uint64_t number = ++cable.attempts; period != 0 && number % period == 0) {
    destination[number % words.size()] ^= 1U << (number % 16);
  }
  return checksum(words) == checksum({destination, words.size()});
}

void Emulator::await_quiet(Node node, Direction direction) const {
  while (cable({node, direction}).requests != 0) std::this_thread::yield();
}

void Emulator::hold(Node node, Direction direction, bool held) {
  cable({node, direction}).held = held;
  serve(node, direction);
}

void Emulator::unplug(Node node, Direction direction, bool unplugged) {
  cable({node, direction}).unplugged_until =
      unplugged ? Clock::time_point::max() : Clock::time_point();
  serve(node, direction);
}

// The news of one cut crosses every cable, so without a rest the cuts would never leave a path.
void Emulator::Cable::unplug_if_due(unsigned period) {
  if (++packets < period || Clock::now() - 2 * brief_cut < unplugged_until.load()) return;
  packets = 0;
  unplugged_until = Clock::now() + brief_cut;
}

bool Emulator::Cable::is_plugged() const {
  const Clock::time_point until = unplugged_until;
  return until == Clock::time_point() || until <= Clock::now();
}

std::vector<Emulator::Transfer> Emulator::trace() const {
  const std::uint64_t end = shared_->transfers;
  const std::uint64_t kept = std::min<std::uint64_t>(end, shared_->trace.size());
  std::vector<Transfer> transfers;
  for (std::uint64_t number = end - kept; number < end; ++number) {
    transfers.push_back(shared_->trace[number % shared_->trace.size()]);
  }
  return transfers;
}

}  // namespace pms
