#include "message/rdma_transfers.hpp"

#include <utility>

namespace pms {

bool RdmaTransfers::start(const Rdma::Transfer& transfer, Sequel sequel) {
  if (spare_numbers_.empty()) {
    spare_numbers_.push_back(sequels_.size());
    sequels_.emplace_back();
  }
  const std::size_t number = spare_numbers_.back();
  if (rdma_ == nullptr || !rdma_->start(transfer, encode({FrameKind::rdma_done, number})))
    return false;
  spare_numbers_.pop_back();
  sequels_[number] = std::move(sequel);
  sender_.count_frame_from_link();
  return true;
}

void RdmaTransfers::on_done(std::size_t number) {
  spare_numbers_.push_back(number);
  std::exchange(sequels_[number], nullptr)();
}

}  // namespace pms
