// One reliable datagram (RDM) endpoint of libfabric, with its domain, addresses and completions.
//
// It hides how providers differ in registering memory, and that any operation may be refused for
// now or be interrupted. Progress is manual: nothing need move, not even another rank's access to
// this one's memory, unless poll() is called. Only one thread at a time may call it.
//
// Providers take EINTR for a failure where they wait, and their threads inherit the signal mask. So
// signals are blocked while anything is opened, connected or closed.
#pragma once

#include <rdma/fi_endpoint.h>

#include <map>
#include <random>
#include <vector>

#include "base/intrusive_list.hpp"
#include "fabric/rdma.hpp"
#include "ofi/provider.hpp"

namespace pms {

struct CloseFid {
  void operator()(auto* object) const { fi_close(&object->fid); }
};
template <class Object>
using Fid = std::unique_ptr<Object, CloseFid>;

// An endpoint's name, in its provider's format.
using FabricAddress = std::array<std::byte, 128>;

struct Registration {
  void* descriptor() const { return region ? fi_mr_desc(region.get()) : nullptr; }

  Fid<fid_mr> region;  // Null where the provider needs none.
  RemoteAddress start;
};

// Stays in place from its posting to its completion.
struct FabricOperation {
  enum class Kind : std::uint8_t { receive, send, read, write };

  fi_context2 context{};  // The provider's. It comes first, so its address is the operation's.
  Kind kind = Kind::receive;
  WorldRank rank{};
  fi_addr_t peer = FI_ADDR_UNSPEC;
  std::span<std::byte> bytes;
  void* descriptor = nullptr;
  RemoteAddress remote;
  ListNode<FabricOperation> links;
};

struct FabricCompletion {
  FabricOperation* operation = nullptr;  // Null for an error that belongs to none.
  std::size_t bytes = 0;                 // Of a receive.
  int error = 0;
};

class RdmEndpoint {
 public:
  explicit RdmEndpoint(const Job& job);
  // Drops all operations. It must come before their memory is freed, and the destructor after.
  void close();

  std::string provider() const { return info_->fabric_attr->prov_name; }
  std::string domain() const { return info_->domain_attr->name; }
  ProviderKind kind() const { return kind_; }
  bool is_software() const { return kind_ == ProviderKind::software; }
  // The most that is sent at once, and the most that is read or written at once.
  std::size_t packet_bytes() const { return packet_bytes_; }
  std::size_t longest_access() const { return longest_access_; }
  // What to add to a message that the fabric cannot be used. It is mostly empty.
  const char* advice() const;
  const FabricAddress& address() const { return address_; }
  std::optional<fi_addr_t> insert(const FabricAddress& address);

  // `access` has libfabric's flags. All give nothing if the provider refuses.
  std::optional<Registration> register_remote(std::span<std::byte> bytes, std::uint64_t access);
  std::optional<Registration> register_local(std::span<std::byte> bytes, std::uint64_t access);
  std::optional<Registration> register_packet(std::span<std::byte> bytes);

  // It completes later, perhaps with an error. A write completes when its data is in place.
  void post(FabricOperation& operation);
  // Returns libfabric's result. Only if that is 0 will the operation complete. With -FI_EAGAIN, it
  // may be tried again.
  long try_post(FabricOperation& operation);
  // Sends a copy, with no completion. False if it is too long for that, or refused.
  bool inject(fi_addr_t peer, std::span<const std::byte> bytes);
  // Makes progress. The completions stay valid until the next poll.
  std::span<const FabricCompletion> poll();

  // Negative if the provider has none.
  int wait_descriptor() const { return wait_descriptor_; }
  // Whether there is work for which the descriptor will not become readable.
  bool needs_polling() const { return wait_descriptor_ < 0 || !deferred_.empty(); }
  // Comes before each wait for the descriptor. If it is false, poll again instead.
  bool prepare_to_wait();

 private:
  bool has_mode(int mode) const { return (info_->domain_attr->mr_mode & mode) != 0; }
  void open_queue();
  std::size_t limit(int option) const;
  long start(FabricOperation& operation);
  bool offer(FabricOperation& operation);
  void post_deferred();

  FabricInfo info_;
  ProviderKind kind_;
  std::size_t packet_bytes_, longest_access_ = 0;
  Fid<fid_fabric> fabric_;
  Fid<fid_domain> domain_;
  Fid<fid_av> addresses_;
  Fid<fid_cq> queue_;
  Fid<fid_ep> endpoint_;
  int wait_descriptor_ = -1;
  int fruitless_waits_ = 0;  // Since the last completion.
  FabricAddress address_{};
  std::mt19937_64 keys_;
  // What the provider has refused for now, by peer. No list is empty.
  std::map<fi_addr_t, IntrusiveList<FabricOperation, &FabricOperation::links>> deferred_;
  std::vector<FabricCompletion> failed_, completions_;
};

// From the kernel's generator.
std::uint64_t random_word();

}  // namespace pms
