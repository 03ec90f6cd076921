#include "base/copy.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

namespace pms {
namespace {

TEST(CopyBytes, MovesTheRangeAndNoMoreAtAnyAlignment) {
  std::vector<std::byte> source(271000);
  for (std::size_t i = 0; i < source.size(); ++i) source[i] = static_cast<std::byte>(1 + i % 251);
  for (const std::size_t bytes : {1, 8, 2048, 2049, 2175, 2176, 4096, 70001, 270001}) {
    for (const std::size_t from : {0, 1, 16}) {
      for (std::size_t to = 0; to <= 64; to += bytes > 100000 ? 13 : 1) {
        std::vector<std::byte> expected(bytes + 200), target(bytes + 200);
        std::copy_n(&source[from], bytes, &expected[to]);
        for (const auto copy : {copy_bytes<>, copy_bytes<copy_many_bytes_in>}) {
          std::ranges::fill(target, std::byte{0});
          copy(&target[to], &source[from], bytes);
          ASSERT_TRUE(target == expected) << bytes << " bytes from " << from << " to " << to;
        }
      }
    }
  }
}

}  // namespace
}  // namespace pms
