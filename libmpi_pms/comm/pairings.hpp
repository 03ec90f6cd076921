// Which partitioned send goes with which receive, among those of one peer and tag on a
// communicator.
//
// They pair in the order in which they were made. A request that is freed without ever starting is
// withdrawn. It still takes its turn if its partner is withdrawn too, or stays unused. But a
// request that starts needs a real partner, so it passes a withdrawn one over.
//
// The receiver decides. The sender tells it of each request when that first starts or is withdrawn.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

namespace pms {

class Pairings {
 public:
  enum class State : std::uint8_t { made, started, withdrawn };
  struct Offer {
    std::uint64_t number = 0;  // Of the send, in the order of making.
    State state = State::made;
    std::uint32_t first_tag = 0;
    std::size_t partitions = 0, bytes_each = 0;
  };

  // Both return the new request's number.
  std::uint64_t add_send() { return sends_made_++; }
  std::uint64_t add_receive();

  void on_offer(const Offer& offer);
  void on_receive(std::uint64_t number, State state);
  // The offer that a started receive has been paired with, once.
  std::optional<Offer> take_partner(std::uint64_t number);

 private:
  void pair();

  std::uint64_t sends_made_ = 0, receives_made_ = 0, offers_known_ = 0;
  // Those that are not settled yet, by number.
  std::map<std::uint64_t, Offer> offers_;
  std::map<std::uint64_t, State> receives_;
  std::map<std::uint64_t, Offer> partners_;
};

}  // namespace pms
