// A message that the program starts in one call and completes in another.
#pragma once

#include <variant>

#include "api/entry.hpp"

namespace pms::api {

// A message to or from MPI_PROC_NULL.
struct NoPeer {};
// Complete as soon as it has been copied to the attached buffer.
struct BufferedSend {
  Send send;
};

void set_empty(MPI_Status* status);
void set_no_peer(MPI_Status* status);
inline void set_found(MPI_Status* status, int source, int tag, std::size_t bytes) {
  if (status != MPI_STATUS_IGNORE) *status = {source, tag, status->MPI_ERROR, 0, bytes};
}
std::string truncation_of(const Receive& receive);

class Request {
 public:
  using Transfer = std::variant<NoPeer, Send, BufferedSend, Receive>;
  enum class Life : std::uint8_t { once, persistent };

  template <class Kind>
  Request(const Kind& transfer, Life life, MPI_Comm comm, MPI_Datatype type)
      : transfer_(transfer), life_(life), comm_(comm), type_(type) {}

  bool is_active() const { return active_; }
  bool is_persistent() const { return life_ == Life::persistent; }
  bool is_done() const { return done_ == nullptr || *done_; }

  void start();
  void cancel();
  // Of a request that is done. The error, if any, is for the caller to throw.
  void describe(MPI_Status* status) const;
  std::optional<CodedError> error() const;
  void deactivate() { active_ = false; }

 private:
  Transfer transfer_;
  Life life_;
  bool active_ = false;
  const bool* done_ = nullptr;
  Ref<MPI_Comm> comm_;
  Ref<MPI_Datatype> type_;
};

}  // namespace pms::api
