#include "window/access.hpp"

#include <array>
#include <mutex>

#include "datatype/overlap.hpp"
#include "message/waiter.hpp"

namespace pms {
namespace {

// A multiple of the packed size of every element.
constexpr std::size_t staged_bytes = 3840;

bool is_array(const Buffer& buffer, Operand operand) {
  const std::size_t alignment = std::min<std::size_t>(operand.bytes & -operand.bytes, 16);
  return buffer.is_dense() && reinterpret_cast<std::uintptr_t>(buffer.start()) % alignment == 0;
}

void combine(const Effect& effect, const Buffer& data, const Buffer& target) {
  const Operand operand = effect.operand;
  const Kernel kernel = packed_kernel_for(effect.op, operand.element);
  if (is_array(data, operand) && is_array(target, operand))
    return kernel(data.start(), target.start(), target.start(), data.bytes() / operand.bytes);
  alignas(std::max_align_t) std::array<std::byte, staged_bytes> left, right;
  for (std::size_t position = 0; position < data.bytes(); position += staged_bytes) {
    const std::size_t bytes = std::min(staged_bytes, data.bytes() - position);
    data.pack(position, {left.data(), bytes});
    target.pack(position, {right.data(), bytes});
    kernel(left.data(), right.data(), right.data(), bytes / operand.bytes);
    target.unpack(position, {right.data(), bytes});
  }
}

}  // namespace

void SpinLock::wait() const { Waiter::await_release(is_held_); }

void apply_atomically(const Effect& effect, const Buffer& data, const Buffer& result,
                      const Buffer& target, SpinLock& atomics) {
  const std::lock_guard lock(atomics);
  if (effect.fetches) copy(target, result);
  if (effect.kind == Effect::Kind::compare_and_swap) {
    if (std::memcmp(target.start(), data.start() + target.bytes(), target.bytes()) == 0)
      copy(data, target);
  } else if (effect.op == Operator::replace) {
    copy(data, target);
  } else if (effect.op != Operator::no_op) {
    combine(effect, data, target);
  }
}

void apply_through_copies(const Effect& effect, const Buffer& data, const Buffer& result,
                          const Buffer& target, SpinLock& atomics) {
  const PackedCopy operands(data);
  std::vector<std::byte> fetched(effect.fetches ? target.bytes() : 0);
  const Buffer former(fetched.data(), fetched.size());
  apply_atomically(effect, operands.buffer(), former, target, atomics);
  copy(former, result);
}

}  // namespace pms
