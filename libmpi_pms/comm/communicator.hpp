// A group whose messages match no other's.
//
// Each member picks the context in which it receives, and senders use the receiver's. Making a
// communicator therefore takes one exchange and no agreement, and no context is ever used twice.
#pragma once

#include "comm/group.hpp"
#include "message/messenger.hpp"

namespace pms {

// The library's own messages never meet the program's.
enum class Traffic : std::uint8_t { program, collective, group_creation };

class Communicator {
 public:
  static Communicator world(Messenger& messenger);
  static Communicator self(Messenger& messenger);
  // A context that this process has not used before.
  static Context fresh_context();

  // `contexts` has each member's own.
  Communicator(Messenger& messenger, Group group, std::vector<Context> contexts);

  Messenger& messenger() const { return *messenger_; }
  const Group& group() const { return group_; }
  int rank() const { return rank_; }
  int size() const { return group_.size(); }
  bool is_world() const { return contexts_[rank_] == Context{}; }
  Node node_of(int rank) const { return messenger_->job().node_of(group_[rank]); }

  Send send(const Buffer& buffer, int to, int tag, Traffic traffic = Traffic::program) const {
    return {buffer, group_[to], {context(to, traffic), rank_, tag}};
  }
  // `from` and `tag` may be Envelope::any.
  Receive receive(const Buffer& buffer, int from, int tag,
                  Traffic traffic = Traffic::program) const {
    return {buffer, group_[from == Envelope::any ? 0 : from], {context(rank_, traffic), from, tag}};
  }

 private:
  Context context(int member, Traffic traffic) const {
    return Context{static_cast<std::uint32_t>(contexts_[member]) +
                   static_cast<std::uint32_t>(traffic)};
  }

  Messenger* messenger_;
  Group group_;
  std::vector<Context> contexts_;
  int rank_;
};

}  // namespace pms
