#include "net/address.hpp"

#include <gtest/gtest.h>

namespace pms {
namespace {

Address address(const char* text) { return Address::parse(text).value(); }

TEST(Address, OfEitherFamilyComesBackFromItsTextAndFromTheKernelsForm) {
  for (const char* text : {"10.1.2.3", "169.254.0.9", "fd00::5", "fe80::1:2"}) {
    EXPECT_EQ(address(text).text(), text);
    const Endpoint endpoint{address(text), 5000};
    EXPECT_EQ(Endpoint::from_system(endpoint.to_system().any), endpoint);
    EXPECT_EQ(address(text).is_link_local(), text[1] == '6' || text[1] == 'e');
  }
  for (const char* text : {"", "10.1.2", "fe80:1", "ada"}) EXPECT_FALSE(Address::parse(text));
}

TEST(Address, HasASubnet) {
  EXPECT_EQ((InterfaceAddress{address("10.1.2.7"), 126}.subnet().text()), "10.1.2.4");
  EXPECT_EQ((InterfaceAddress{address("fd00:1:2:3::9"), 48}.subnet().text()), "fd00:1:2::");
}

TEST(Endpoints, AreLinkLocalOnlyWhereThereIsNothingElseAndThenOnEachInterface) {
  const auto port = [](std::uint32_t index, std::initializer_list<const char*> texts) {
    Interface interface{.index = index, .is_up = true};
    for (const char* text : texts) interface.addresses.push_back({address(text)});
    return interface;
  };
  const std::vector own{port(2, {"fe80::a"}), port(3, {"fe80::b"}), port(4, {"10.0.0.1"})};
  const std::vector far{port(2, {"10.0.0.2", "fe80::c"}), port(3, {"fe80::d"})};
  EXPECT_EQ(endpoints_to_try(own, far, 9),
            (std::vector<Endpoint>{
                {address("10.0.0.2"), 9}, {address("fe80::d"), 9, 2}, {address("fe80::d"), 9, 3}}));
}

}  // namespace
}  // namespace pms
