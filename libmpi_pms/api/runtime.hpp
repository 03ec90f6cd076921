// What exists while MPI_Init or any session is in force.
#pragma once

#include <map>
#include <thread>

#include "comm/lapse.hpp"
#include "face.hpp"
#include "links/open_link.hpp"
#include "message/attached_buffer.hpp"
#include "window/window.hpp"

namespace pms::api {

struct Runtime {
  Job job = Job::join();
  std::unique_ptr<Link> link = open_link(job);
  Messenger messenger{job, *link};
  AttachedBuffer attached_buffer{messenger};
  std::map<int, std::unique_ptr<AttachedBuffer>> session_buffers;  // By the session's number.
  int thread_level = 0;                 // Of MPI_Init_thread, or before that of the first session.
  bool sends_wait = job.plan().strict;  // So that no program can count on buffering.
  RmaWindow::Registry windows{messenger};
  const char* deferring_call = nullptr;  // The nonblocking collective that is being written down.
  std::thread::id main_thread = std::this_thread::get_id();
};

// Null outside that time.
[[gnu::visibility("hidden")]] extern Runtime* running;

// For MPI_Init, and for each session. The first starts the runtime.
void acquire_runtime(int thread_level);
// A job can be left only once, and a process may begin a new session after its last. So the runtime
// ends at once only if MPI_Finalize is the last to release it, and otherwise when the process
// exits.
enum class User : std::uint8_t { world, session };
// Returns an error code.
int release_runtime(User user, const char* call = __builtin_FUNCTION());

[[noreturn]] void fail_outside_runtime();

}  // namespace pms::api
