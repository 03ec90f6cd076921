// The reads and writes by RDMA that a rank has started, and what is to follow each.
#pragma once

#include <functional>

#include "message/sender.hpp"

namespace pms {

class RdmaTransfers {
 public:
  // Runs as a frame's handler does.
  using Sequel = std::function<void()>;

  RdmaTransfers(Rdma* rdma, Sender& sender) : rdma_(rdma), sender_(sender) {}

  // False if the link cannot do it.
  bool start(const Rdma::Transfer& transfer, Sequel sequel);
  void on_done(std::size_t number);

 private:
  Rdma* rdma_;
  Sender& sender_;
  std::vector<Sequel> sequels_;
  std::vector<std::size_t> spare_numbers_;
};

}  // namespace pms
