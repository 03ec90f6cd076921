// The daemons that this process has started, and through them the ones that they have started.
#pragma once

#include <list>
#include <map>

#include "cluster/channel.hpp"

namespace pms {

class Branches {
 public:
  Branches(const Secret& secret, Address listening_address)
      : secret_(secret), listening_address_(listening_address) {}
  Branches(const Branches&) = delete;
  Branches& operator=(const Branches&) = delete;
  // Gives the daemons a moment to clean up.
  ~Branches();

  // The host answers with `ready`, or is `lost`.
  void spawn(int host, const std::vector<std::string>& command);
  void send(const Note& note);
  void watch(Poll& poll);
  void receive(const Poll& poll, std::vector<Note>& notes);

 private:
  struct Branch {
    ~Branch();
    void hear_complaints();
    std::string last_words();

    int host;
    Descriptor process;
    Descriptor errors;
    std::string complaints;
    std::optional<Channel> channel;
  };

  Secret secret_;
  Address listening_address_;
  std::list<Branch> branches_;
  std::map<int, Branch*> by_host_;
  std::vector<Note> stillborn_;
};

}  // namespace pms
