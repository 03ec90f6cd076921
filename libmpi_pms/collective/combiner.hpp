// Combines the elements of a long message as they come, straight from the link's memory.
#pragma once

#include "choices/collectives.hpp"
#include "collective/reduction.hpp"
#include "message/transfer.hpp"

namespace pms {

// into[i] = left[i] op right[i], for the elements of the segment.
struct Combination {
  Reduction reduction;
  const void* left;
  const void* right;
  void* into;  // It may be `right`, but not `left`.
  Segment segment;
};

class Combiner final : public Consumer {
 public:
  static bool is_worthwhile(const Combination& whole) {
    const Datatype& type = *whole.reduction.type;
    return whole.reduction.kernel != nullptr && type.is_dense() &&
           whole.segment.count() * type.size() >= collective_choices().combine_bytes();
  }

  // The message is to be received into `operand`, which is the left one or the right one.
  Combiner(const Combination& whole, const void* operand) : whole_(whole), operand_(operand) {}

  // It stops for good at the first part that does not hold whole and aligned elements.
  bool take(std::size_t position, std::span<const std::byte> data) override {
    const std::size_t size = whole_.reduction.type->size();
    const std::size_t alignment = std::min(size & -size, alignof(std::max_align_t));
    if (position != done_ * size || data.size() % size != 0 ||
        reinterpret_cast<std::uintptr_t>(data.data()) % alignment != 0)
      return false;
    const auto at = [&](const void* array) {
      return whole_.reduction.element(array, whole_.segment.first + done_);
    };
    const bool is_left = operand_ == whole_.left;
    whole_.reduction.kernel(is_left ? data.data() : at(whole_.left),
                            is_left ? at(whole_.right) : data.data(), at(whole_.into),
                            data.size() / size);
    done_ += data.size() / size;
    return true;
  }

  // Once the message has come: the elements that it has left. It is then ready for another.
  Segment rest() { return {whole_.segment.first + std::exchange(done_, 0), whole_.segment.end}; }

 private:
  Combination whole_;
  const void* operand_;
  std::size_t done_ = 0;
};

}  // namespace pms
