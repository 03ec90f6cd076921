// The memory that a rank has exposed, and its reads and writes that are under way.
#pragma once

#include "base/pool.hpp"
#include "ofi/rdm_endpoint.hpp"

namespace pms {

class RmaOperations {
 public:
  explicit RmaOperations(RdmEndpoint& endpoint);

  // As in Rdma.
  std::size_t shortest_message() const { return shortest_message_; }
  std::optional<RemoteAddress> expose(std::span<std::byte> bytes, Rdma::Access access);
  void withdraw(RemoteAddress start) { exposed_.erase(exposed_.find(start)); }
  void withdraw_all() { exposed_.clear(); }
  bool start(const Rdma::Transfer& transfer, fi_addr_t peer, const FrameHeader& when_done);

  // For a read or write that has completed. Returns `when_done` if that was its transfer's last.
  std::optional<FrameHeader> complete(FabricOperation& operation);

  // Whether polls are likely to be moving data now. That shows no completion until its end, so a
  // rank would fall asleep in the middle, and be woken for each further buffer of a socket.
  bool is_moving_data() const { return Clock::now() < moving_until_; }

  std::uint64_t bytes_read() const { return bytes_read_; }
  std::uint64_t bytes_written() const { return bytes_written_; }

 private:
  using Clock = std::chrono::steady_clock;

  // A transfer that is longer than the provider allows goes in pieces, one after the other.
  struct Pieces : FabricOperation {
    std::span<std::byte> rest;  // From the present piece on.
    Registration registration;
    FrameHeader when_done{};
  };

  void post_next(Pieces& pieces);
  void expect_to_move(std::size_t bytes);

  RdmEndpoint& endpoint_;
  std::size_t shortest_message_;
  // A provider that caches registrations gives the same address for the same bytes.
  std::multimap<RemoteAddress, Registration> exposed_;
  Pool<Pieces> transfers_;
  Clock::time_point moving_until_;
  std::uint64_t bytes_read_ = 0, bytes_written_ = 0;
};

}  // namespace pms
