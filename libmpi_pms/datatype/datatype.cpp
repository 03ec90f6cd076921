#include "datatype/datatype.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "base/error.hpp"

namespace pms {
namespace {

[[noreturn]] void too_large() {
  fail(ErrorClass::argument, "the datatype spans more bytes than an address can count");
}

std::ptrdiff_t checked_sum(std::ptrdiff_t a, std::ptrdiff_t b) {
  std::ptrdiff_t sum = 0;
  if (__builtin_add_overflow(a, b, &sum)) too_large();
  return sum;
}

// The bounds of copies of an item, the first at `offset` and the last `span` from it.
Bounds swept(Bounds item, std::ptrdiff_t offset, std::ptrdiff_t span) {
  return {checked_sum(checked_sum(item.lower, offset), std::min<std::ptrdiff_t>(span, 0)),
          checked_sum(checked_sum(item.upper, offset), std::max<std::ptrdiff_t>(span, 0))};
}

}  // namespace

std::ptrdiff_t checked_product(std::ptrdiff_t a, std::ptrdiff_t b) {
  std::ptrdiff_t product = 0;
  if (__builtin_mul_overflow(a, b, &product)) too_large();
  return product;
}

DatatypePtr Datatype::basic(std::size_t bytes, std::size_t alignment, Form form) {
  auto type = std::make_shared<Datatype>();
  type->layout_.append(Run::of_bytes(bytes));
  type->bounds_ = type->true_bounds_ = {0, static_cast<std::ptrdiff_t>(bytes)};
  type->dense_ = true;
  type->alignment_ = alignment;
  type->elements_ = 1;
  type->form_ = form;
  return type;
}

DatatypePtr Datatype::predefined(const Datatype& type, Element element) {
  return with_operand(type, element != Element::opaque
                                ? Operand{element, static_cast<std::uint8_t>(type.size())}
                                : type.operand_);
}

DatatypePtr Datatype::with_operand(const Datatype& type, Operand operand) {
  auto marked = std::make_shared<Datatype>(type);
  marked->operand_ = operand;
  return marked;
}

DatatypePtr Datatype::lower_marker() {
  auto type = std::make_shared<Datatype>();
  type->lower_marked_ = true;
  return type;
}

DatatypePtr Datatype::upper_marker() {
  auto type = std::make_shared<Datatype>();
  type->upper_marked_ = true;
  return type;
}

DatatypePtr Datatype::contiguous(std::size_t count, const DatatypePtr& item) {
  return Builder().add(0, count, item).finish();
}

DatatypePtr Datatype::vector(std::size_t count, std::size_t block_length,
                             std::ptrdiff_t stride_bytes, const DatatypePtr& item) {
  return Builder().add(0, count, stride_bytes, contiguous(block_length, item)).finish();
}

DatatypePtr Datatype::resized(const DatatypePtr& item, Bounds bounds) {
  return Builder().add(0, 1, item).finish(bounds);
}

std::optional<std::size_t> Datatype::elements_in(std::size_t bytes) const {
  if (size() == 0) return 0;
  std::size_t elements = bytes / size() * elements_;
  bytes %= size();
  for (const auto& [count, type] : parts_) {
    if (bytes < count * type->size()) {
      const auto inside = type->elements_in(bytes);
      return inside ? std::optional(elements + *inside) : std::nullopt;
    }
    bytes -= count * type->size();
    elements += count * type->elements_;
  }
  return bytes == 0 ? std::optional(elements) : std::nullopt;
}

std::size_t Datatype::bytes_of(std::size_t elements) const {
  if (elements_ == 0) return 0;
  std::size_t bytes = elements / elements_ * size();
  elements %= elements_;
  for (const auto& [count, type] : parts_) {
    if (elements < count * type->elements_) return bytes + type->bytes_of(elements);
    elements -= count * type->elements_;
    bytes += count * type->size();
  }
  return bytes;
}

Datatype::Builder& Datatype::Builder::add(std::ptrdiff_t offset, std::size_t count,
                                          std::ptrdiff_t stride, const DatatypePtr& item) {
  if (count == 0 || (item->size() == 0 && !item->lower_marked_ && !item->upper_marked_)) {
    return *this;
  }
  const auto copies = static_cast<std::ptrdiff_t>(count);
  const std::ptrdiff_t span = checked_product(copies - 1, stride);

  const Bounds added = swept(item->bounds_, offset, span);
  Bounds& bounds = type_.bounds_;
  if (!std::exchange(has_bounds_, true)) bounds = added;
  if (item->lower_marked_ == type_.lower_marked_) {
    bounds.lower = std::min(bounds.lower, added.lower);
  } else if (!std::exchange(type_.lower_marked_, true)) {
    bounds.lower = added.lower;
  }
  if (item->upper_marked_ == type_.upper_marked_) {
    bounds.upper = std::max(bounds.upper, added.upper);
  } else if (!std::exchange(type_.upper_marked_, true)) {
    bounds.upper = added.upper;
  }
  if (item->size() == 0) return *this;

  checked_sum(static_cast<std::ptrdiff_t>(type_.size()),
              checked_product(copies, static_cast<std::ptrdiff_t>(item->size())));
  const Bounds data = swept(item->true_bounds_, offset, span);
  const Bounds before = type_.size() == 0 ? data : type_.true_bounds_;
  type_.true_bounds_ = {std::min(before.lower, data.lower), std::max(before.upper, data.upper)};
  type_.operand_ =
      type_.size() == 0 || type_.operand_ == item->operand_ ? item->operand_ : Operand();
  type_.alignment_ = std::max(type_.alignment_, item->alignment_);
  type_.elements_ += count * item->elements_;
  if (type_.parts_.empty() || type_.parts_.back().type != item) type_.parts_.push_back({0, item});
  type_.parts_.back().count += count;

  Run run = Run::repeat(item->layout_, count, stride);
  run.offset += offset;
  type_.layout_.append(run);
  return *this;
}

// Like a C struct, the type is padded so that its elements stay aligned in an array of it.
DatatypePtr Datatype::Builder::finish() {
  const auto alignment = static_cast<std::ptrdiff_t>(type_.alignment_);
  if (const std::ptrdiff_t excess = type_.extent() % alignment;
      excess > 0 && !type_.upper_marked_) {
    type_.bounds_.upper += alignment - excess;
  }
  return seal();
}

DatatypePtr Datatype::Builder::finish(Bounds bounds) {
  type_.bounds_ = bounds;
  type_.lower_marked_ = type_.upper_marked_ = true;
  return seal();
}

DatatypePtr Datatype::Builder::seal() {
  const Run two = Run::repeat(type_.layout_, 2, type_.extent());
  type_.dense_ = two.is_dense() && two.offset == 0;
  static std::atomic<std::uint64_t> made = 0;
  type_.serial_ = ++made;
  return std::make_shared<const Datatype>(std::move(type_));
}

}  // namespace pms
