#include "datatype/external.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "datatype/operator.hpp"

namespace pms {
namespace {

static_assert(std::endian::native == std::endian::little);

template <class From, class To>
void convert(const std::byte* from, std::byte* to) {
  From value;
  std::memcpy(&value, from, sizeof value);
  const auto converted = static_cast<To>(value);
  std::memcpy(to, &converted, sizeof converted);
}

// The numbers that a basic type is made of: two in a complex one.
struct Number {
  explicit Number(const Datatype& basic) : form(basic.form()), bytes(basic.alignment()) {
    const bool is_long = form == Form::signed_long || form == Form::unsigned_long;
    external_bytes = is_long ? 4 : form == Form::wide_character ? 2 : bytes;
  }

  void write(const std::byte* packed, std::byte* external) const {
    std::copy_n(packed, external_bytes, external);
    if (form == Form::extended) convert<long double, Quad>(packed, external);
    std::reverse(external, external + external_bytes);
  }

  void read(const std::byte* external, std::byte* packed) const {
    const bool negative = form == Form::signed_long && (*external & std::byte{0x80}) != std::byte{};
    std::fill_n(packed, bytes, negative ? std::byte{0xff} : std::byte{});
    std::reverse_copy(external, external + external_bytes, packed);
    if (form == Form::extended) convert<Quad, long double>(packed, packed);
  }

  bool has_kept(const std::byte* packed, const std::byte* external) const {
    if (external_bytes == bytes) return true;
    std::array<std::byte, sizeof(Quad)> again{};
    read(external, again.data());
    return std::equal(packed, packed + bytes, again.begin());
  }

  Form form;
  std::size_t bytes;
  std::size_t external_bytes;
};

template <class Visit>
void for_each_number(const Datatype& type, std::size_t count, Visit& visit) {
  if (type.size() == 0) return;
  if (type.parts().empty()) {
    const Number number(type);
    for (std::size_t left = count * type.size() / number.bytes; left != 0; --left) visit(number);
    return;
  }
  for (; count != 0; --count) {
    for (const Datatype::Part& part : type.parts()) for_each_number(*part.type, part.count, visit);
  }
}

}  // namespace

std::size_t external_size(const Datatype& type) {
  if (type.parts().empty()) return type.size() / type.alignment() * Number(type).external_bytes;
  std::size_t bytes = 0;
  for (const Datatype::Part& part : type.parts()) bytes += part.count * external_size(*part.type);
  return bytes;
}

bool to_external(const Datatype& type, std::size_t count, const std::byte* packed,
                 std::byte* external) {
  bool all_fit = true;
  auto visit = [&](const Number& number) {
    number.write(packed, external);
    all_fit &= number.has_kept(packed, external);
    packed += number.bytes;
    external += number.external_bytes;
  };
  for_each_number(type, count, visit);
  return all_fit;
}

std::size_t from_external(const Datatype& type, std::size_t count,
                          std::span<const std::byte> external, std::byte* packed) {
  std::size_t taken = 0, bytes = 0;
  auto visit = [&](const Number& number) {
    const std::size_t start = std::exchange(taken, taken + number.external_bytes);
    if (taken <= external.size())
      number.read(&external[start], packed + std::exchange(bytes, bytes + number.bytes));
  };
  for_each_number(type, count, visit);
  return bytes;
}

}  // namespace pms
