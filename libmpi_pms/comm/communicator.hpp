// A group whose messages match no other's.
//
// Each member picks the context in which it receives, and senders use the receiver's. Making a
// communicator therefore takes one exchange and no agreement, and no context is ever used twice.
#pragma once

#include "comm/group.hpp"
#include "message/messenger.hpp"

namespace pms {

// The library's own messages never meet the program's.
enum class Traffic : std::uint8_t {
  program,
  collective,
  group_creation,
  joining,
  pairing,
  partitions
};

class Communicator {
 public:
  static Communicator world(Messenger& messenger);
  // All ranks, with contexts that no communicator of the program has.
  static Communicator private_world(Messenger& messenger);
  static Communicator self(Messenger& messenger);
  // A context that this process has not used before.
  static Context fresh_context();

  struct Members {
    Group group;
    std::vector<Context> contexts;  // Each member's own.
  };

  Communicator(Messenger& messenger, Members members);
  // An intercommunicator. Its size(), its group() and the ranks that it talks to are the remote
  // ones.
  Communicator(Messenger& messenger, Members local, Members remote);

  bool is_inter() const { return local_.has_value(); }
  const Group& local_group() const { return local_ ? local_->group : group(); }
  Comparison comparison(const Communicator& other) const;
  // Both groups of an intercommunicator, for the library's own use, in the same order on all ranks.
  Communicator united() const;
  bool local_comes_first() const { return local_group()[0] < group()[0]; }
  // A duplicate that has its own context, but does not yet know the other members'.
  Communicator successor() const;
  // Where those go, in the order of united().
  std::vector<Buffer> context_blocks();

  // For messages to the user.
  const std::string& label() const { return label_; }
  void set_label(const std::string& name);

  Messenger& messenger() const { return *messenger_; }
  const Group& group() const { return peers_.group; }
  int rank() const { return rank_; }
  int size() const { return group().size(); }
  Context context_of(int rank) const { return peers_.contexts[rank]; }
  Node node_of(int rank) const { return messenger_->job().node_of(group()[rank]); }

  Send send(const Buffer& buffer, int to, int tag, Traffic traffic = Traffic::program) const {
    return {buffer,
            group()[to],
            {context(peers_.contexts[to], traffic), rank_, tag},
            label_for(traffic)};
  }
  // `from` and `tag` may be Envelope::any.
  Receive receive(const Buffer& buffer, int from, int tag,
                  Traffic traffic = Traffic::program) const {
    return {buffer,
            group()[from == Envelope::any ? 0 : from],
            {context(own_context_, traffic), from, tag},
            label_for(traffic)};
  }

 private:
  static Context context(Context first, Traffic traffic) {
    return Context{static_cast<std::uint32_t>(first) + static_cast<std::uint32_t>(traffic)};
  }
  const std::string* label_for(Traffic traffic) const {
    return traffic == Traffic::program ? &label_ : nullptr;
  }

  Messenger* messenger_;
  Members peers_;
  std::optional<Members> local_;
  int rank_;
  Context own_context_;
  std::string label_;
};

}  // namespace pms
