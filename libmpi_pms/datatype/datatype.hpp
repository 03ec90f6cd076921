// A datatype: its layout, its bounds and the basic elements that it is made of. Immutable.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "datatype/layout.hpp"
#include "datatype/operator.hpp"

namespace pms {

class Datatype;
using DatatypePtr = std::shared_ptr<const Datatype>;

// Lower is inclusive and upper exclusive.
struct Bounds {
  std::ptrdiff_t lower = 0;
  std::ptrdiff_t upper = 0;
  std::ptrdiff_t extent() const { return upper - lower; }
};

// How the numbers of a basic type differ in external32, apart from the order of their bytes.
enum class Form : std::uint8_t { plain, signed_long, unsigned_long, wide_character, extended };

// The predefined type of all the data in a datatype. It is opaque if there are several.
struct Operand {
  bool operator==(const Operand&) const = default;

  Element element = Element::opaque;
  std::uint8_t bytes = 1;  // When packed.
};

class Datatype : public std::enable_shared_from_this<Datatype> {
 public:
  class Builder;
  struct Part {
    std::size_t count;
    DatatypePtr type;  // Also keeps alive the layouts that layout() points to.
  };

  static DatatypePtr basic(std::size_t bytes, std::size_t alignment, Form form = Form::plain);
  // The same type as a predefined one, which operators take as a whole.
  static DatatypePtr predefined(const Datatype& type, Element element);
  // The same type, for one that only says where the bytes of such operands lie.
  static DatatypePtr with_operand(const Datatype& type, Operand operand);
  // The MPI_LB and MPI_UB of MPI-1.
  static DatatypePtr lower_marker();
  static DatatypePtr upper_marker();

  static DatatypePtr contiguous(std::size_t count, const DatatypePtr& item);
  static DatatypePtr vector(std::size_t count, std::size_t block_length,
                            std::ptrdiff_t stride_bytes, const DatatypePtr& item);
  static DatatypePtr resized(const DatatypePtr& item, Bounds bounds);

  std::size_t size() const { return layout_.bytes(); }
  const Bounds& bounds() const { return bounds_; }
  std::ptrdiff_t extent() const { return bounds_.extent(); }
  // Of the data alone.
  const Bounds& true_bounds() const { return true_bounds_; }
  const Layout& layout() const { return layout_; }
  // Any number of them in a row are consecutive bytes, from the first address on.
  bool is_dense() const { return dense_; }
  // In sending order. A basic type has none.
  const std::vector<Part>& parts() const { return parts_; }
  std::size_t alignment() const { return alignment_; }
  Form form() const { return form_; }
  Operand operand() const { return operand_; }
  // Types that are not dense share a number only if they have one layout and extent. It is not 0.
  std::uint64_t serial() const { return serial_; }

  // How many basic elements `bytes` of packed data hold; nothing if they end inside one.
  std::optional<std::size_t> elements_in(std::size_t bytes) const;
  std::size_t bytes_of(std::size_t elements) const;

 private:
  Layout layout_;
  Bounds bounds_;
  Bounds true_bounds_;
  bool dense_ = false;
  // A marked bound was set by the user. It wins over the data in every type built from this one.
  bool lower_marked_ = false;
  bool upper_marked_ = false;
  std::size_t alignment_ = 1;
  std::size_t elements_ = 0;
  std::vector<Part> parts_;
  Form form_ = Form::plain;
  Operand operand_;
  std::uint64_t serial_ = 0;
};

// Puts a type together from blocks, in sending order.
class Datatype::Builder {
 public:
  Builder& add(std::ptrdiff_t offset, std::size_t count, const DatatypePtr& item) {
    return add(offset, count, item->extent(), item);
  }
  Builder& add(std::ptrdiff_t offset, std::size_t count, std::ptrdiff_t stride,
               const DatatypePtr& item);

  DatatypePtr finish();
  DatatypePtr finish(Bounds bounds);

 private:
  DatatypePtr seal();

  Datatype type_;
  bool has_bounds_ = false;
};

// Byte counts and offsets that the user's numbers multiply up to. Throws if one overflows.
std::ptrdiff_t checked_product(std::ptrdiff_t a, std::ptrdiff_t b);

}  // namespace pms
