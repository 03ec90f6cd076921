// The daemons that this process has started, and through them the ones that they have started.
#pragma once

#include <list>
#include <map>

#include "cluster/channel.hpp"

namespace pms {

class ChildDaemons {
 public:
  ChildDaemons(const Secret& secret, Address listening_address)
      : secret_(secret), listening_address_(listening_address) {}
  ChildDaemons(const ChildDaemons&) = delete;
  ChildDaemons& operator=(const ChildDaemons&) = delete;
  // Gives the daemons a moment to clean up.
  ~ChildDaemons();

  // The host answers with `ready`, or is `lost`.
  void spawn(int host, const std::vector<std::string>& command);
  void send(const ControlMessage& message);
  void watch(Poll& poll);
  void receive(const Poll& poll, std::vector<ControlMessage>& messages);

 private:
  struct Child {
    ~Child();
    void read_errors();
    std::string final_error();

    int host;
    Descriptor process;
    Descriptor errors;
    std::string error_text;
    std::optional<Channel> channel;
  };

  Secret secret_;
  Address listening_address_;
  std::list<Child> children_;
  std::map<int, Child*> by_host_;
  std::vector<ControlMessage> failed_starts_;
};

}  // namespace pms
