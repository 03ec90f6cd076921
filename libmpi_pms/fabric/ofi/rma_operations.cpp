#include "ofi/rma_operations.hpp"

#include <cstdlib>
#include <limits>

#include "base/error.hpp"
#include "base/number.hpp"
#include "choices/messages.hpp"

namespace pms {
namespace {

// Frames may have to wait behind a piece.
constexpr std::size_t longest_piece = 16UL * 1024 * 1024;

// Over sockets, a stream of frames is faster than a read at any length.
std::size_t shortest_message_on(const RdmEndpoint& endpoint) {
  const char* given = std::getenv("PMS_OFI_RDMA_BYTES");
  if (given == nullptr)
    return endpoint.is_software() ? std::numeric_limits<std::size_t>::max()
                                  : message_choices().shortest_rdma();
  const std::size_t bytes = parse_number<std::size_t>(given).value_or(0);
  if (bytes == 0)
    fail(ErrorClass::argument, "PMS_OFI_RDMA_BYTES takes a number from 1 up, not '{}'", given);
  return bytes;
}

}  // namespace

RmaOperations::RmaOperations(RdmEndpoint& endpoint)
    : endpoint_(endpoint), shortest_message_(shortest_message_on(endpoint)) {}

std::optional<RemoteAddress> RmaOperations::expose(std::span<std::byte> bytes,
                                                   Rdma::Access access) {
  std::optional<Registration> made = endpoint_.register_remote(
      bytes, access == Rdma::Access::read ? FI_REMOTE_READ : FI_REMOTE_READ | FI_REMOTE_WRITE);
  if (!made) return std::nullopt;
  if (access == Rdma::Access::read) expect_to_move(bytes.size());
  const RemoteAddress start = made->start;
  exposed_.emplace(start, std::move(*made));
  return start;
}

bool RmaOperations::start(const Rdma::Transfer& transfer, fi_addr_t peer,
                          const FrameHeader& when_done) {
  const bool reads = transfer.kind == Rdma::Transfer::Kind::read;
  std::optional<Registration> local =
      endpoint_.register_local(transfer.local, reads ? FI_READ : FI_WRITE);
  if (!local) return false;
  Pieces& pieces = transfers_.take();
  pieces.kind = reads ? FabricOperation::Kind::read : FabricOperation::Kind::write;
  pieces.rank = transfer.peer;
  pieces.peer = peer;
  pieces.descriptor = local->descriptor();
  pieces.remote = transfer.remote;
  pieces.rest = transfer.local;
  pieces.registration = std::move(*local);
  pieces.when_done = when_done;
  post_next(pieces);
  return true;
}

void RmaOperations::post_next(Pieces& pieces) {
  pieces.bytes =
      pieces.rest.first(std::min({pieces.rest.size(), longest_piece, endpoint_.longest_access()}));
  endpoint_.post(pieces);
  expect_to_move(pieces.bytes.size());
}

// At a byte in a nanosecond.
void RmaOperations::expect_to_move(std::size_t bytes) {
  if (endpoint_.kind() == ProviderKind::offload) return;
  const auto now = Clock::now();
  moving_until_ = std::min(std::max(moving_until_, now) + std::chrono::nanoseconds(bytes),
                           now + std::chrono::nanoseconds(longest_piece));
}

std::optional<FrameHeader> RmaOperations::complete(FabricOperation& operation) {
  auto& pieces = static_cast<Pieces&>(operation);
  const std::size_t bytes = pieces.bytes.size();
  (pieces.kind == FabricOperation::Kind::read ? bytes_read_ : bytes_written_) += bytes;
  pieces.rest = pieces.rest.subspan(bytes);
  pieces.remote.address += bytes;
  if (!pieces.rest.empty()) {
    post_next(pieces);
    return std::nullopt;
  }
  pieces.registration = {};
  transfers_.give_back(pieces);
  return pieces.when_done;
}

}  // namespace pms
