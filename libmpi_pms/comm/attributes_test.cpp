#include "comm/attributes.hpp"

#include <gtest/gtest.h>

#include <stdexcept>
#include <vector>

namespace pms {
namespace {

class WithKeys : public testing::Test {
 protected:
  // A copy is the double of an even value. An odd one is not copied.
  AttributeKeyPtr key() {
    const auto copy = [](void* /*owner*/, AttributeValue& value) {
      const std::intptr_t number = as_integer(value);
      return number % 2 == 0 ? std::optional<AttributeValue>(2 * number) : std::nullopt;
    };
    const auto drop = [this](void* /*owner*/, AttributeValue& value) {
      if (refuses) throw std::runtime_error("refused");
      dropped.push_back(as_integer(value));
    };
    return std::make_shared<AttributeKey>(AttributeKey{copy, drop});
  }

  Attributes attributes;
  std::vector<std::intptr_t> dropped;
  bool refuses = false;
  const AttributeKeyPtr first = key(), second = key();
};

TEST_F(WithKeys, ReplacingDropsTheOldValueAndClearingDropsTheNewestFirst) {
  attributes.set(nullptr, first, 1);
  attributes.set(nullptr, second, 2);
  attributes.set(nullptr, first, 3);
  attributes.clear(nullptr);
  EXPECT_EQ(dropped, (std::vector<std::intptr_t>{1, 3, 2}));
}

TEST_F(WithKeys, AValueWhoseDeletionFailsStays) {
  attributes.set(nullptr, first, 1);
  refuses = true;
  EXPECT_THROW(attributes.erase(nullptr, first), std::runtime_error);
  EXPECT_EQ(as_integer(*attributes.find(first)), 1);
  refuses = false;
  attributes.erase(nullptr, first);
  EXPECT_EQ(attributes.find(first), nullptr);
}

TEST_F(WithKeys, ADuplicateHasWhatTheKeysCopy) {
  attributes.set(nullptr, first, 1);
  attributes.set(nullptr, second, 2);
  Attributes duplicate;
  duplicate.copy_from(nullptr, attributes);
  EXPECT_EQ(duplicate.find(first), nullptr);
  EXPECT_EQ(as_integer(*duplicate.find(second)), 4);
}

}  // namespace
}  // namespace pms
