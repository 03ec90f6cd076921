// The target's side of protocol.hpp.
#pragma once

#include <deque>

#include "datatype/description.hpp"
#include "window/memory.hpp"
#include "window/protocol.hpp"

namespace pms::rma {

// It is a task only while some request is unfinished.
class Target final : public Task {
 public:
  Target(const Communicator& comm, WindowMemory& memory);

  void on_request(int origin, std::span<const std::byte> payload);

 private:
  struct Incoming {
    enum class Step : std::uint8_t { describing, receiving, answering, finished };

    Request request;
    Description description;
    std::unique_ptr<std::byte[]> data, result;
    DatatypePtr type;
    std::optional<Buffer> target;  // Nothing if the access is refused.
    Refusal refusal;

    Step step = Step::describing;
    Receive receive{.done = true};
    Send send{.done = true};
  };

  bool progress() override;
  bool serve_at_once(int origin, const Request& request, const Buffer& data);
  std::optional<Buffer> locate(int origin, const Request& request, const Datatype* type);
  void take_step(int origin, Incoming& incoming);
  void receive_data(int origin, Incoming& incoming);
  std::optional<Buffer> carry_out(int origin, Incoming& incoming);
  void change_lock(int origin, const Request& request);

  const Communicator& comm_;
  WindowMemory& memory_;
  std::map<int, std::deque<Incoming>> queues_;  // By origin. None is empty.
  std::map<int, Refusal> refusals_;             // The first since each origin's last flush.
};

}  // namespace pms::rma
