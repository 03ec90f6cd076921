// Random nested datatypes against a plain list of the offsets of their bytes.
#include "datatype/buffer.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>

#include "base/error.hpp"

namespace pms {
namespace {

struct Modelled {
  DatatypePtr type;
  std::vector<std::ptrdiff_t> offsets;
};

class RandomTypes {
 public:
  explicit RandomTypes(unsigned seed) : engine_(seed) {}

  int between(int low, int high) { return std::uniform_int_distribution(low, high)(engine_); }

  Modelled make(int depth) {
    Modelled result;
    if (depth == 0) {
      const int bytes = 1 << between(0, 4);
      for (int byte = 0; byte < bytes; ++byte) result.offsets.push_back(byte);
      result.type = Datatype::basic(bytes, 1);
      return result;
    }
    Datatype::Builder builder;
    Modelled item = make(depth - 1);
    std::ptrdiff_t offset = between(-8, 8);
    const int gap = between(0, 1) * between(0, 9);
    for (int blocks = between(1, 4); blocks > 0; --blocks) {
      if (between(0, 3) == 0) item = make(between(0, depth - 1));
      const int count = between(0, 1) == 0 ? 1 : between(0, 3);
      const std::ptrdiff_t stride = item.type->extent() * std::array{1, 1, 2, -1}[between(0, 3)];
      builder.add(offset, count, stride, item.type);
      repeat(item, offset, count, stride, result.offsets);
      offset += count * item.type->extent() + gap;
    }
    result.type = builder.finish();
    return result;
  }

  static void repeat(const Modelled& item, std::ptrdiff_t offset, int count, std::ptrdiff_t stride,
                     std::vector<std::ptrdiff_t>& offsets) {
    for (int copy = 0; copy < count; ++copy) {
      for (const auto inside : item.offsets) offsets.push_back(offset + copy * stride + inside);
    }
  }

 private:
  std::mt19937 engine_;
};

void check_random_type(unsigned seed) {
  RandomTypes random(seed);
  const Modelled item = random.make(random.between(1, 3));
  if (item.offsets.empty()) return;
  const auto [least, most] = std::minmax_element(item.offsets.begin(), item.offsets.end());
  ASSERT_EQ(item.type->true_bounds().lower, *least);
  ASSERT_EQ(item.type->true_bounds().upper, *most + 1);

  const int count = random.between(1, 3);
  std::vector<std::ptrdiff_t> offsets;
  RandomTypes::repeat(item, -*least, count, item.type->extent(), offsets);
  std::vector<std::byte> memory(*std::max_element(offsets.begin(), offsets.end()) + 1);
  for (std::byte& byte : memory) byte = static_cast<std::byte>(random.between(1, 255));

  std::vector<std::byte> expected_packed;
  expected_packed.reserve(offsets.size());
  std::vector<std::byte> expected_unpacked(memory.size());
  for (const std::ptrdiff_t offset : offsets) {
    expected_packed.push_back(expected_unpacked[offset] = memory[offset]);
  }

  std::vector<std::byte> packed(offsets.size());
  std::vector<std::byte> unpacked(memory.size());
  const Buffer source(displaced(memory.data(), -*least), count, *item.type);
  const Buffer target(displaced(unpacked.data(), -*least), count, *item.type);
  ASSERT_EQ(source.bytes(), packed.size());
  for (std::size_t position = 0; position < packed.size();) {
    const std::size_t bytes =
        std::min<std::size_t>(random.between(1, 99), packed.size() - position);
    source.pack(position, {&packed[position], bytes});
    target.unpack(position, {&packed[position], bytes});
    position += bytes;
  }
  EXPECT_EQ(packed, expected_packed);
  EXPECT_EQ(unpacked, expected_unpacked);
}

TEST(Buffer, FragmentsThatEndAnywhereMoveTheSameBytesAndLeaveGapsAlone) {
  for (unsigned seed = 0; seed < 5000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    check_random_type(seed);
  }
}

TEST(Buffer, KeepsItsDatatypeWhetherOrNotItIsDense) {
  const DatatypePtr word = Datatype::basic(8, 8), spaced = Datatype::vector(2, 1, 16, word);
  std::array<std::byte, 32> memory{};
  const Buffer bytes(memory.data(), 16), dense(memory.data(), 2, *word),
      scattered(memory.data(), 1, *spaced);
  EXPECT_EQ(bytes.type(), nullptr);
  EXPECT_EQ(dense.type(), word.get());
  EXPECT_EQ(scattered.type(), spaced.get());
  EXPECT_EQ(scattered.memory(), MemoryKind::host);
  EXPECT_TRUE(dense.is_dense() && !scattered.is_dense());
  EXPECT_TRUE(dense == bytes && dense != scattered);
}

TEST(Datatype, AHugeRegularTypeHasASmallLayout) {
  const DatatypePtr face = Datatype::vector(1 << 30, 3, 64, Datatype::basic(8, 8));
  const DatatypePtr faces = Datatype::vector(1 << 20, 1, 8, face);
  EXPECT_EQ(faces->size(), std::size_t{24} << 50);
  EXPECT_EQ(faces->layout().entries().size(), 1);
  EXPECT_THROW(Datatype::contiguous(1 << 20, faces), Error);
}

}  // namespace
}  // namespace pms
