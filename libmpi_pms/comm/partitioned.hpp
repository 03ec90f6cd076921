// A persistent message whose partitions leave one by one, as the program marks them ready.
//
// The two ends are paired once, as pairings.hpp says: the sender offers its number of partitions,
// their size and the first of a range of tags. After that each of the sender's partitions is a
// message with a tag of its own. The receiver may divide its buffer differently.
#pragma once

#include "comm/communicator.hpp"
#include "comm/pairings.hpp"

namespace pms {

class PartitionedTransfer final : public Task {
 public:
  enum class End : std::uint8_t { sender, receiver };
  struct Partitions {
    const void* address;
    std::size_t number, items_each;
    DatatypePtr type;
  };

  // No peer stands for MPI_PROC_NULL. `pairings` are those of the peer and tag.
  PartitionedTransfer(const Communicator& comm, End end, Partitions partitions,
                      std::optional<int> peer, int tag, Pairings& pairings);
  PartitionedTransfer(const PartitionedTransfer&) = delete;
  PartitionedTransfer& operator=(const PartitionedTransfer&) = delete;

  End end() const { return end_; }
  // No offer is on its way.
  bool is_idle() const { return offer_send_.done && offer_receive_.done; }

  void start();
  // When the program frees it.
  void withdraw_if_unused() { leave_made_state(Pairings::State::withdrawn); }
  // Throws, and marks none, unless all these partitions exist and are not yet ready.
  void mark_ready(std::span<const int> partitions);
  void check_partition(int partition) const;
  bool has_arrived(int partition);

  // Once it is done. Nothing if there is no peer.
  std::optional<Match> match() const;
  // Throws if the message did not fit.
  void check() const;

 private:
  std::size_t bytes_each() const { return own_.items_each * own_.type->size(); }
  Buffer whole() const { return {own_.address, own_.number * own_.items_each, *own_.type}; }
  int tag_for(std::size_t partition) const {
    return static_cast<int>((pairing_.first_tag + partition) & INT32_MAX);
  }
  void leave_made_state(Pairings::State state);
  bool seek_partner();
  bool progress() override;
  void post_receives();
  bool is_complete(std::size_t message);

  const Communicator& comm_;
  End end_;
  Partitions own_;
  std::optional<int> peer_;
  int tag_;

  Pairings& pairings_;
  std::uint64_t number_ = 0;
  bool is_only_made_ = true, has_partner_ = true;
  Pairings::Offer pairing_;
  Send offer_send_{.done = true};
  // A receiver with no partner yet takes in the next offer, whichever request that is for.
  std::optional<Pairings::Offer> incoming_;
  Receive offer_receive_{.done = true};

  // One for each of the sender's partitions.
  std::vector<Send> sends_;
  std::vector<Receive> receives_;
  std::vector<bool> is_handled_;  // Marked ready, or in the program's buffer.
  std::size_t completed_ = 0;
  // A partition of the sender's may end inside one of the receiver's items, so scattered data comes
  // here first.
  std::vector<std::byte> packed_;
  bool awaits_pairing_ = false;
};

}  // namespace pms
