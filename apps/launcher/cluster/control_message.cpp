#include "cluster/control_message.hpp"

#include <bit>

#include "base/error.hpp"

namespace pms {
namespace {

// Counts changes to the messages.
constexpr int protocol = 3;
constexpr std::uint32_t longest_body = 64U << 20;

struct Heading {
  Topic topic;
  std::int32_t host;
  std::uint64_t bytes;
  Routing routing;
};

}  // namespace

std::string ControlMessage::encoded() const {
  const Heading heading{topic, host, body.size(), routing};
  return std::string(reinterpret_cast<const char*>(&heading), sizeof heading) + body;
}

std::optional<ControlMessage> ControlMessage::decode(std::string_view& bytes) {
  Heading heading{};
  if (bytes.size() < sizeof heading) return std::nullopt;
  std::memcpy(&heading, bytes.data(), sizeof heading);
  if (heading.topic > Topic::refused || heading.host < all_hosts || heading.bytes > longest_body) {
    fail(ErrorClass::other, "something else has written to the daemon's channel");
  }
  if (bytes.size() < sizeof heading + heading.bytes) return std::nullopt;
  ControlMessage message(heading.topic, heading.host);
  message.routing = heading.routing;
  message.body = cut(bytes, sizeof heading + heading.bytes).substr(sizeof heading);
  return message;
}

std::string_view ControlMessage::cut(std::string_view& rest, std::size_t bytes) {
  if (bytes > rest.size()) fail(ErrorClass::other, "a daemon's message is cut short");
  return std::exchange(rest, rest.substr(bytes)).substr(0, bytes);
}

std::string greeting() {
  return formatted("{}{} (protocol {}) {}-bit {}-endian\n", greeting_start, PMS_VERSION, protocol,
                   8 * sizeof(void*),
                   std::endian::native == std::endian::little ? "little" : "big");
}

}  // namespace pms
