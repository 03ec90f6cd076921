// The origin's side of protocol.hpp, and the puts and gets that go by RDMA instead.
#pragma once

#include <deque>
#include <map>

#include "datatype/description.hpp"
#include "window/memory.hpp"
#include "window/protocol.hpp"

namespace pms::rma {

// The messages of one request, with what they need until they are done.
struct Transfer {
  bool is_done() const { return description.done && data.done && answer.done; }

  Send description{.done = true}, data{.done = true};
  Receive answer{.done = true};  // With RDMA, only `done` is used.
  Description words;
  DatatypePtr data_type, result_type;
  Refusal refusal;
};

// Throws for an access of `call` that touches `bytes` of a dynamic window.
[[noreturn]] void fail_unattached(const std::string& call, Bounds bytes, int target);

class Origin {
 public:
  // A local completion frees the origin's buffers, and a remote one has reached the target too.
  enum class Completion : std::uint8_t { local, remote };

  Origin(const Communicator& comm, const WindowMemory& memory) : comm_(comm), memory_(memory) {}

  // Null if the access is locally complete already.
  [[gnu::noinline]] std::shared_ptr<Transfer> issue(const WindowAccess& access,
                                                    std::ptrdiff_t offset);
  // What goes with the request must fit its frame.
  void send(int target, const Request& request, const Buffer& description = {},
            const Buffer& data = {}) const;
  // complete() then waits for the release too.
  void unlock(int target);

  // Wait for what has been issued so far. They throw if a target has refused any of it.
  void complete(Completion completion, int target);
  void complete_all(Completion completion);

 private:
  struct Peer {
    std::deque<std::shared_ptr<Transfer>> open;
    std::uint64_t retired = 0;
    std::uint64_t end_of_rdma = 0;  // What `retired` will be when the last such transfer is.
    bool needs_flush = false;
    Refusal refusal;  // Not yet reported.
  };

  std::uint8_t number_of(const char* call);
  std::shared_ptr<Transfer> try_rdma(const WindowAccess& access, std::ptrdiff_t offset);
  void confirm(int target, Request::Kind kind);
  void pace(int target);
  static void retire(Peer& peer);
  void await(Peer& peer);
  void report(int target, Peer& peer) const;

  const Communicator& comm_;
  const WindowMemory& memory_;
  std::map<int, Peer> peers_;  // Those that have ever been sent anything.
  std::vector<const char*> calls_;
  unsigned issued_ = 0;
};

}  // namespace pms::rma
