#include "comm/communicator.hpp"

#include "base/error.hpp"

namespace pms {
namespace {

constexpr std::uint32_t kinds_of_traffic = 6;
// The second half is for united().
constexpr std::uint32_t contexts_each = 2 * kinds_of_traffic;
constexpr Context self_context{contexts_each};

}  // namespace

Communicator Communicator::world(Messenger& messenger) {
  const int size = messenger.job().size();
  return {messenger, {Group::world(size), std::vector<Context>(size)}};
}

// The world is no intercommunicator, so the second half of its contexts is free.
Communicator Communicator::private_world(Messenger& messenger) {
  const int size = messenger.job().size();
  return {messenger, {Group::world(size), std::vector(size, Context{kinds_of_traffic})}};
}

Communicator Communicator::self(Messenger& messenger) {
  return {messenger, {Group({messenger.job().rank()}), {self_context}}};
}

Context Communicator::fresh_context() {
  static auto last = static_cast<std::uint32_t>(self_context);
  if (last > UINT32_MAX - 2 * contexts_each) {
    fail(ErrorClass::other, "a process can make {} communicators in its life, and no more",
         last / contexts_each);
  }
  return Context{last += contexts_each};
}

Communicator::Communicator(Messenger& messenger, Members members)
    : messenger_(&messenger),
      peers_(std::move(members)),
      rank_(group().rank_of(messenger.job().rank()).value()),
      own_context_(peers_.contexts[rank_]) {
  set_label("");
}

Communicator::Communicator(Messenger& messenger, Members local, Members remote)
    : Communicator(messenger, std::move(local)) {
  local_ = std::exchange(peers_, std::move(remote));
  set_label("");
}

void Communicator::set_label(const std::string& name) {
  label_ = !name.empty() ? name
           : is_inter()  ? "an intercommunicator"
                         : formatted("a communicator of {}", size());
}

Comparison Communicator::comparison(const Communicator& other) const {
  if (is_inter() != other.is_inter()) return Comparison::different;
  return std::max(group().comparison(other.group()), local_group().comparison(other.local_group()));
}

Communicator Communicator::united() const {
  const Members& first = local_comes_first() ? *local_ : peers_;
  const Members& second = local_comes_first() ? peers_ : *local_;
  Members all{first.group.united_with(second.group), first.contexts};
  all.contexts.insert(all.contexts.end(), second.contexts.begin(), second.contexts.end());
  for (Context& context : all.contexts)
    context = Context{static_cast<std::uint32_t>(context) + kinds_of_traffic};
  return {*messenger_, std::move(all)};
}

Communicator Communicator::successor() const {
  Communicator next = *this;
  next.own_context_ = (next.local_ ? *next.local_ : next.peers_).contexts[rank_] = fresh_context();
  next.set_label("");
  return next;
}

std::vector<Buffer> Communicator::context_blocks() {
  std::vector<Members*> sides{&peers_};
  if (local_) sides.insert(local_comes_first() ? sides.begin() : sides.end(), &*local_);
  std::vector<Buffer> blocks;
  for (Members* side : sides) {
    for (Context& context : side->contexts) blocks.emplace_back(&context, sizeof context);
  }
  return blocks;
}

}  // namespace pms
