// What exists between MPI_Init and MPI_Finalize.
#pragma once

#include <thread>

#include "links/open_link.hpp"
#include "message/attached_buffer.hpp"
#include "window/registry.hpp"

namespace pms::api {

struct Runtime {
  explicit Runtime(int granted_thread_level) : thread_level(granted_thread_level) {}

  Job job = Job::join();
  std::unique_ptr<Link> link = open_link(job);
  Messenger messenger{job, *link};
  AttachedBuffer attached_buffer{messenger};
  WindowRegistry windows{messenger};
  int thread_level;
  bool is_strict = job.plan().strict;
  Profile* profile = job.profile();
  const char* deferring_call = nullptr;  // The nonblocking collective that is being written down.
  std::thread::id main_thread = std::this_thread::get_id();
};

// Null outside that time.
extern Runtime* running;

[[noreturn]] void fail_outside_runtime();

}  // namespace pms::api
