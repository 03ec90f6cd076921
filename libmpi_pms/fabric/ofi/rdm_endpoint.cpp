#include "ofi/rdm_endpoint.hpp"

#include <rdma/fi_cm.h>
#include <rdma/fi_errno.h>
#include <rdma/fi_rma.h>

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "base/error.hpp"
#include "base/signal_mask.hpp"

namespace pms {
namespace {

// With resource management, a provider refuses operations for which the queue has no room.
constexpr std::size_t completion_queue_size = 4096;

// With the provider `net` of libfabric 1.17, fi_trywait() leaves the descriptor readable for ever.
// A millisecond in libfabric's own wait clears it.
constexpr int most_fruitless_waits = 256;

constexpr int polls_before_closing = 256;
constexpr int most_tries_to_register = 16;

// With sockets each packet costs system calls, and the longest eager message fits one. With an
// adapter, packets are pinned, and 16 KiB is as much as rxm sends whole.
constexpr std::size_t packet_in_software = 257 * 1024UL, packet_on_adapters = 16 * 1024UL;
constexpr std::size_t shortest_packet = 2 * whole_payload_bytes;

// FI_OPT_MAX_MSG_SIZE and FI_OPT_MAX_RMA_SIZE, which older headers lack.
constexpr int longest_send_option = 12, longest_access_option = 14;

long unless_interrupted(long result) { return result == -FI_EINTR ? -FI_EAGAIN : result; }

template <class Object, class Open>
void open_fid(Fid<Object>& owner, const char* action, Open open) {
  Object* object = nullptr;
  Libfabric::get().check(open(&object), action);
  owner.reset(object);
}

}  // namespace

std::uint64_t random_word() {
  return std::bit_cast<std::array<std::uint64_t, 2>>(random_nonce())[0];
}

RdmEndpoint::RdmEndpoint(const Job& job)
    : info_(choose_provider(job)),
      kind_(kind_of(*info_)),
      packet_bytes_(is_software() ? packet_in_software : packet_on_adapters),
      keys_(random_word()) {
  const SignalsBlocked blocked;
  const Libfabric& library = Libfabric::get();
  // Over sockets, rxm would otherwise make a round trip of its own for each packet above 16 KiB.
  if (is_software() && provider().ends_with("ofi_rxm"))
    setenv("FI_OFI_RXM_EAGER_LIMIT", std::to_string(packet_bytes()).c_str(), 0);
  open_fid(fabric_, "open its fabric",
           [&](fid_fabric** made) { return library.fabric(info_->fabric_attr, made, nullptr); });
  open_fid(domain_, formatted("open {} on {}{}", provider(), domain(), advice()).c_str(),
           [&](fid_domain** made) { return fi_domain(fabric_.get(), info_.get(), made, nullptr); });
  fi_av_attr table{.type = FI_AV_TABLE};
  open_fid(addresses_, "open an address vector",
           [&](fid_av** made) { return fi_av_open(domain_.get(), &table, made, nullptr); });
  open_queue();
  open_fid(endpoint_, "open an endpoint",
           [&](fid_ep** made) { return fi_endpoint(domain_.get(), info_.get(), made, nullptr); });
  library.check(fi_ep_bind(endpoint_.get(), &addresses_->fid, 0), "bind its address vector");
  library.check(fi_ep_bind(endpoint_.get(), &queue_->fid, FI_TRANSMIT | FI_RECV),
                "bind its completion queue");
  library.check(fi_enable(endpoint_.get()), "enable its endpoint");
  std::size_t bytes = address_.size();
  library.check(fi_getname(&endpoint_->fid, address_.data(), &bytes), "name its endpoint");
  packet_bytes_ = std::min(packet_bytes_, limit(longest_send_option));
  longest_access_ = limit(longest_access_option);
  if (packet_bytes_ < shortest_packet) {
    fail(ErrorClass::other, "libfabric's {} sends only {} bytes at once, and the ofi link needs {}",
         provider(), packet_bytes_, shortest_packet);
  }
}

// max_msg_size is only the greatest of the limits for each kind of operation.
std::size_t RdmEndpoint::limit(int option) const {
  const std::size_t greatest = info_->ep_attr->max_msg_size;
  std::size_t bytes = 0, size = sizeof bytes;
  const bool is_stated = fi_getopt(&endpoint_->fid, FI_OPT_ENDPOINT, option, &bytes, &size) == 0;
  return is_stated && bytes != 0 ? std::min(bytes, greatest) : greatest;
}

const char* RdmEndpoint::advice() const {
  return provider() == "cxi" ? " (all ranks need the same VNI; see ofi.md)" : "";
}

// rxm over verbs crashes if it finds a packet while it closes a connection, because it posts the
// buffer again on the closed one. Not every packet shows a completion, so polls are counted.
void RdmEndpoint::close() {
  const SignalsBlocked blocked;
  deferred_.clear();
  for (int polls = 0; polls < polls_before_closing; ++polls) poll();
  endpoint_.reset();
}

// psm2 and psm3 give a descriptor, but only a poll makes it readable.
void RdmEndpoint::open_queue() {
  fi_cq_attr wanted{.size = completion_queue_size,
                    .format = FI_CQ_FORMAT_MSG,
                    .wait_obj = kind_ == ProviderKind::onload ? FI_WAIT_NONE : FI_WAIT_FD};
  open_fid(queue_, "open a completion queue", [&](fid_cq** made) {
    if (fi_cq_open(domain_.get(), &wanted, made, nullptr) == 0) return 0;
    wanted.wait_obj = FI_WAIT_NONE;
    return fi_cq_open(domain_.get(), &wanted, made, nullptr);
  });
  if (wanted.wait_obj != FI_WAIT_FD || fi_control(&queue_->fid, FI_GETWAIT, &wait_descriptor_) != 0)
    wait_descriptor_ = -1;
}

std::optional<fi_addr_t> RdmEndpoint::insert(const FabricAddress& address) {
  const SignalsBlocked blocked;
  // An address that is a string is passed by way of a pointer to it.
  const void* start = address.data();
  const void* given = info_->addr_format == FI_ADDR_STR ? &start : start;
  fi_addr_t peer = FI_ADDR_NOTAVAIL;
  if (fi_av_insert(addresses_.get(), given, 1, &peer, 0, nullptr) != 1) return std::nullopt;
  return peer;
}

std::optional<Registration> RdmEndpoint::register_remote(std::span<std::byte> bytes,
                                                         std::uint64_t access) {
  const std::size_t key_bytes = std::clamp<std::size_t>(info_->domain_attr->mr_key_size, 1, 8);
  fid_mr* region = nullptr;
  for (int tries = 1;; ++tries) {
    const int result = fi_mr_reg(domain_.get(), bytes.data(), bytes.size(), access, 0,
                                 keys_() >> (64 - 8 * key_bytes), 0, &region, nullptr);
    if (result == 0) break;
    // A short key may be in use.
    if ((result != -FI_ENOKEY && result != -FI_EINTR) || tries == most_tries_to_register)
      return std::nullopt;
  }
  Registration made{Fid<fid_mr>(region)};
  if (has_mode(FI_MR_ENDPOINT) &&
      (fi_mr_bind(region, &endpoint_->fid, 0) != 0 || fi_mr_enable(region) != 0))
    return std::nullopt;
  made.start.key = fi_mr_key(region);
  if (has_mode(FI_MR_VIRT_ADDR))
    made.start.address = reinterpret_cast<std::uintptr_t>(bytes.data());
  return made;
}

std::optional<Registration> RdmEndpoint::register_local(std::span<std::byte> bytes,
                                                        std::uint64_t access) {
  return has_mode(FI_MR_LOCAL) ? register_remote(bytes, access) : Registration();
}

// rxm lets peers read what is registered with FI_SEND, for the sake of its rendezvous. A packet
// that it could inject never goes that way, and FI_WRITE gives the same local access.
std::optional<Registration> RdmEndpoint::register_packet(std::span<std::byte> bytes) {
  const bool is_copied_by_rxm =
      provider().ends_with("ofi_rxm") && bytes.size() <= info_->tx_attr->inject_size;
  return register_local(bytes, FI_RECV | (is_copied_by_rxm ? FI_WRITE : FI_SEND));
}

long RdmEndpoint::try_post(FabricOperation& operation) {
  return unless_interrupted(start(operation));
}

long RdmEndpoint::start(FabricOperation& operation) {
  using enum FabricOperation::Kind;
  fid_ep* endpoint = endpoint_.get();
  const iovec local{operation.bytes.data(), operation.bytes.size()};
  if (operation.kind == receive) {
    return fi_recv(endpoint, local.iov_base, local.iov_len, operation.descriptor, FI_ADDR_UNSPEC,
                   &operation);
  }
  if (operation.kind == send) {
    return fi_send(endpoint, local.iov_base, local.iov_len, operation.descriptor, operation.peer,
                   &operation);
  }
  const fi_rma_iov remote{operation.remote.address, local.iov_len, operation.remote.key};
  const fi_msg_rma access{&local, &operation.descriptor, 1, operation.peer, &remote, 1, &operation};
  return operation.kind == read
             ? fi_readmsg(endpoint, &access, FI_COMPLETION)
             : fi_writemsg(endpoint, &access, FI_COMPLETION | FI_DELIVERY_COMPLETE);
}

// False if it is refused for now.
bool RdmEndpoint::offer(FabricOperation& operation) {
  const long result = try_post(operation);
  if (result == -FI_EAGAIN) return false;
  if (result != 0) failed_.push_back({&operation, 0, static_cast<int>(-result)});
  return true;
}

void RdmEndpoint::post(FabricOperation& operation) {
  if (deferred_.contains(operation.peer) || !offer(operation))
    deferred_[operation.peer].push_back(operation);
}

void RdmEndpoint::post_deferred() {
  for (auto& [peer, waiting] : deferred_) {
    while (!waiting.empty() && offer(*waiting.front())) waiting.erase(*waiting.front());
  }
  std::erase_if(deferred_, [](const auto& entry) { return entry.second.empty(); });
}

bool RdmEndpoint::inject(fi_addr_t peer, std::span<const std::byte> bytes) {
  return bytes.size() <= info_->tx_attr->inject_size && !deferred_.contains(peer) &&
         fi_inject(endpoint_.get(), bytes.data(), bytes.size(), peer) == 0;
}

std::span<const FabricCompletion> RdmEndpoint::poll() {
  if (!deferred_.empty()) post_deferred();
  completions_.clear();
  completions_.swap(failed_);
  std::array<fi_cq_msg_entry, 32> entries;
  const bool is_stuck = fruitless_waits_ >= most_fruitless_waits;
  const long count = unless_interrupted(
      is_stuck ? fi_cq_sread(queue_.get(), entries.data(), entries.size(), nullptr, 1)
               : fi_cq_read(queue_.get(), entries.data(), entries.size()));
  if (is_stuck || count > 0) fruitless_waits_ = 0;
  for (long i = 0; i < count; ++i)
    completions_.push_back({static_cast<FabricOperation*>(entries[i].op_context), entries[i].len});
  if (count == -FI_EAVAIL) {
    if (fi_cq_err_entry entry{}; fi_cq_readerr(queue_.get(), &entry, 0) == 1) {
      completions_.push_back({static_cast<FabricOperation*>(entry.op_context), 0,
                              entry.err != 0 ? entry.err : FI_EOTHER});
    }
  } else if (count < 0 && count != -FI_EAGAIN) {
    completions_.push_back({nullptr, 0, static_cast<int>(-count)});
  }
  return completions_;
}

bool RdmEndpoint::prepare_to_wait() {
  if (!failed_.empty()) return false;
  fid* queue = &queue_->fid;
  const long result =
      wait_descriptor_ >= 0 ? unless_interrupted(fi_trywait(fabric_.get(), &queue, 1)) : 0;
  if (result != 0 && result != -FI_EAGAIN) wait_descriptor_ = -1;
  if (result == 0 && wait_descriptor_ >= 0) ++fruitless_waits_;
  return result != -FI_EAGAIN;
}

}  // namespace pms
