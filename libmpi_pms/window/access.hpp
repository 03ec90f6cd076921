// One put, get or atomic operation, and how it is done to memory that this process can reach.
#pragma once

#include <atomic>

#include "datatype/buffer.hpp"

namespace pms {

// What an access does to its target.
struct Effect {
  enum class Kind : std::uint8_t { put, get, accumulate, compare_and_swap };

  Kind kind = Kind::put;
  bool fetches = false;  // The target's former content goes to a result.
  Operator op = Operator::replace;
  Operand operand;
};

struct WindowAccess {
  // Of the target's items.
  std::size_t bytes() const { return count * type->size(); }

  const char* call = "";  // For errors.
  Effect effect;
  // For a compare and swap, the new value and then the one to compare with.
  Buffer data;
  Buffer result;

  int target = 0;
  std::ptrdiff_t displacement = 0;
  std::size_t count = 0;
  const Datatype* type = nullptr;
};

// Lives in shared memory, and is held only while memory is read and written. All zeros is unlocked.
class SpinLock {
 public:
  void lock() {
    while (is_held_.exchange(true, std::memory_order_acquire)) wait();  // Pairs with unlock().
  }
  void unlock() { is_held_.store(false, std::memory_order_release); }

 private:
  void wait() const;

  std::atomic<bool> is_held_;
};

// Every atomic operation on a rank's window holds the same lock. The processor's own atomics cover
// only some sizes and operators, and would not be atomic against the rest.
void apply_atomically(const Effect& effect, const Buffer& data, const Buffer& result,
                      const Buffer& target, SpinLock& atomics);

// For a program whose buffers lie in each other or in the target.
void apply_through_copies(const Effect& effect, const Buffer& data, const Buffer& result,
                          const Buffer& target, SpinLock& atomics);

inline void apply(const Effect& effect, const Buffer& data, const Buffer& result,
                  const Buffer& target, SpinLock& atomics) {
  if (effect.kind == Effect::Kind::put) return copy(data, target);
  if (effect.kind == Effect::Kind::get) return copy(target, result);
  apply_atomically(effect, data, result, target, atomics);
}

}  // namespace pms
