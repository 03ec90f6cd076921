// Starting and ending, and what a program asks about its surroundings.
#include <unistd.h>

#include <bit>
#include <cerrno>
#include <chrono>
#include <cstdlib>

#include "api/arguments.hpp"
#include "base/cgroups.hpp"
#include "base/stdio.hpp"
#include "base/system.hpp"

using namespace pms;
using namespace pms::api;

namespace {

using Clock = std::chrono::steady_clock;

// Sessions change neither.
bool initialized = false, finalized = false;

void initialize(int required, int& provided) {
  if (initialized) fail(ErrorClass::other, "MPI can be initialized only once");
  if (required != MPI_THREAD_SINGLE && required != MPI_THREAD_FUNNELED &&
      required != MPI_THREAD_SERIALIZED && required != MPI_THREAD_MULTIPLE) {
    fail(ErrorClass::argument, "{} is not an MPI_THREAD level", required);
  }
  acquire_runtime(required);
  running->thread_level = provided = required;
  running->main_thread = std::this_thread::get_id();
  initialized = true;
}

const Runtime& runtime() {
  if (running == nullptr) fail_outside_runtime();
  return *running;
}

}  // namespace

int PMPI_Init(int* /*argc*/, char*** /*argv*/) {
  int provided = 0;
  return enter_at_any_time([&] { initialize(MPI_THREAD_SINGLE, provided); });
}

int PMPI_Init_thread(int* /*argc*/, char*** /*argv*/, int required, int* provided) {
  return enter_at_any_time([&] { initialize(required, out(provided)); });
}

int PMPI_Finalize() {
  const int code = enter([] {
    if (!initialized || finalized)
      fail(ErrorClass::other, "called {}", finalized ? "after MPI_Finalize" : "before MPI_Init");
    for (MPI_Comm comm : {MPI_COMM_SELF, MPI_COMM_WORLD})
      unwrap<Comm>(comm).attributes.clear(&Slot<Comm>::of(comm));
  });
  if (code != MPI_SUCCESS) return code;
  const GlobalLock lock;
  const int released = release_runtime(User::world);
  finalized = released == MPI_SUCCESS;
  return released;
}

// An exit status has eight bits, and a failure must not pass for success.
int PMPI_Abort(MPI_Comm /*comm*/, int status) {
  const int exit_status = status % 256 == 0 && status != 0 ? 1 : status;
  release_reserve();
  if (running != nullptr) {
    running->job.abort(formatted("MPI_Abort: called with status {}", status), exit_status);
  }
  flush_before_exit("", exit_status);
  _exit(exit_status);
}

int PMPI_Initialized(int* answer) {
  return enter_at_any_time([&] { out(answer) = initialized; });
}

int PMPI_Finalized(int* answer) {
  return enter_at_any_time([&] { out(answer) = finalized; });
}

// Any thread may ask these two at any level, so they must not wait for the main thread's call.
int PMPI_Is_thread_main(int* answer) {
  return enter_at_any_time(
      [&] { out(answer) = std::this_thread::get_id() == runtime().main_thread; });
}

int PMPI_Query_thread(int* provided) {
  return enter_at_any_time([&] { out(provided) = runtime().thread_level; });
}

int PMPI_Get_version(int* version, int* subversion) {
  return enter_at_any_time([&] {
    out(version) = MPI_VERSION;
    out(subversion) = MPI_SUBVERSION;
  });
}

int PMPI_Get_library_version(char* text, int* length) {
  return enter_at_any_time([&] {
    out(length) = copy_text(face::library_version("PMS-MPI " PMS_VERSION), text,
                            MPI_MAX_LIBRARY_VERSION_STRING);
  });
}

// Nodes with cards have the host names of the paper's machine.
int PMPI_Get_processor_name(char* text, int* length) {
  return enter([&] {
    const Job& job = running->job;
    const bool is_a_host = running->link->capabilities().has_host_per_node;
    out(length) = copy_text(is_a_host ? job.mesh().name(job.node()) : host_name(), text,
                            MPI_MAX_PROCESSOR_NAME);
  });
}

double PMPI_Wtime() {
  static const Clock::time_point origin = Clock::now();
  return std::chrono::duration<double>(Clock::now() - origin).count();
}

double PMPI_Wtick() {
  timespec tick{};
  clock_getres(CLOCK_MONOTONIC, &tick);
  return static_cast<double>(tick.tv_sec) + 1e-9 * static_cast<double>(tick.tv_nsec);
}

int PMPI_Alloc_mem(MPI_Aint bytes, MPI_Info info, void* address) {
  return enter([&] {
    const std::size_t alignment =
        std::strtoul(hint(info, "mpi_minimum_memory_alignment").value_or("").c_str(), nullptr, 10);
    if (bytes < 0) fail(ErrorClass::argument, "the size {} is negative", bytes);
    if (const std::size_t wanted = bytes; wanted >= MemoryLimit::least_checked) {
      if (const MemoryLimit limit = MemoryLimit::of_this_process(); wanted > limit.bytes)
        fail(ErrorClass::no_memory, "there is no room for {} bytes: {}", bytes, limit.describe());
    }
    if (posix_memalign(
            &out(static_cast<void**>(address)),
            std::has_single_bit(alignment) ? std::max(alignment, cache_line) : cache_line,
            bytes) != 0) {
      fail(ErrorClass::no_memory, "there is no room for {} bytes{}", bytes,
           advice_on_limits(ENOMEM));
    }
  });
}

int PMPI_Free_mem(void* address) {
  return enter([&] { std::free(address); });
}

// The call is there for profilers to replace.
int PMPI_Pcontrol(const int /*level*/, ...) { return MPI_SUCCESS; }
