// What a reduction works on: an operator and arrays of one datatype.
#pragma once

#include <algorithm>

#include "datatype/buffer.hpp"
#include "datatype/operator.hpp"

namespace pms {

// The elements from `first` up to, but not including, `end`.
struct Segment {
  // Of those that follow each other from 0 on, and have these ends.
  static Segment part(std::span<const std::size_t> ends, int number) {
    return {number == 0 ? 0 : ends[number - 1], ends[number]};
  }

  std::size_t first = 0;
  std::size_t end = 0;

  std::size_t count() const { return end - first; }
};

struct Reduction {
  // A program's own operator. Only `call` knows what the other two are, and it may throw.
  struct UserOperator {
    void (*call)(const UserOperator& self, void* left, void* right, int count) = nullptr;
    void (*function)() = nullptr;
    void* context = nullptr;
  };

  const Datatype* type = nullptr;
  std::size_t count = 0;
  Kernel kernel = nullptr;  // Either this or the next.
  UserOperator user;
  bool is_exact = false;  // The order of the terms cannot change the result.

  Segment whole() const { return {0, count}; }
  Reduction with_count(std::size_t elements) const {
    return {type, elements, kernel, user, is_exact};
  }
  std::size_t bytes() const { return count * type->size(); }
  std::byte* element(const void* array, std::size_t number) const {
    return displaced(array, static_cast<std::ptrdiff_t>(number) * type->extent());
  }
  Buffer buffer(const void* array, Segment segment) const {
    return {element(array, segment.first), segment.count(), *type};
  }
  Buffer buffer(const void* array) const { return buffer(array, whole()); }

  // The addresses that an array covers, from its own. Operators may touch an element's padding.
  Bounds span() const;
  // The same, from an address that suits any type. It is the memory for another such array.
  Bounds aligned_span() const {
    const Bounds exact = span();
    return {exact.lower & -static_cast<std::ptrdiff_t>(alignof(std::max_align_t)), exact.upper};
  }
  // into[i] = left[i] op right[i]. `into` may be `right`.
  void apply(const void* left, const void* right, void* into, Segment segment) const;
  void apply(const void* left, void* right, Segment segment) const {
    apply(left, right, right, segment);
  }
};

inline Bounds Reduction::span() const {
  const std::ptrdiff_t last = (static_cast<std::ptrdiff_t>(count) - 1) * type->extent();
  const Bounds &data = type->true_bounds(), &padded = type->bounds();
  return {std::min({data.lower, padded.lower, padded.upper}) + std::min<std::ptrdiff_t>(last, 0),
          std::max({data.upper, padded.lower, padded.upper}) + std::max<std::ptrdiff_t>(last, 0)};
}

inline void Reduction::apply(const void* left, const void* right, void* into,
                             Segment segment) const {
  if (kernel != nullptr) {
    return kernel(element(left, segment.first), element(right, segment.first),
                  element(into, segment.first), segment.count());
  }
  if (right != into) copy(buffer(right, segment), buffer(into, segment));
  constexpr std::size_t most_per_call = INT32_MAX;
  for (std::size_t first = segment.first; first < segment.end; first += most_per_call) {
    const int elements = static_cast<int>(std::min(segment.end - first, most_per_call));
    user.call(user, element(left, first), element(into, first), elements);
  }
}

}  // namespace pms
