#include "comm/communicator.hpp"

#include "base/error.hpp"

namespace pms {
namespace {

constexpr std::uint32_t kinds_of_traffic = 3;
constexpr Context self_context{kinds_of_traffic};

}  // namespace

Communicator Communicator::world(Messenger& messenger) {
  const int size = messenger.job().size();
  return {messenger, Group::world(size), std::vector<Context>(size)};
}

Communicator Communicator::self(Messenger& messenger) {
  return {messenger, Group({messenger.job().rank()}), {self_context}};
}

Context Communicator::fresh_context() {
  static auto last = static_cast<std::uint32_t>(self_context);
  if (last > UINT32_MAX - 2 * kinds_of_traffic) {
    fail(ErrorClass::other, "a process can make {} communicators in its life, and no more",
         last / kinds_of_traffic);
  }
  return Context{last += kinds_of_traffic};
}

Communicator::Communicator(Messenger& messenger, Group group, std::vector<Context> contexts)
    : messenger_(&messenger),
      group_(std::move(group)),
      contexts_(std::move(contexts)),
      rank_(group_.rank_of(messenger.job().rank()).value()) {}

}  // namespace pms
