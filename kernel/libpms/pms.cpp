// The C interface of pms.h. Programs of the paper's time define their own send() and recv(), so
// nothing reachable from here may call libc's functions of those names.
#include "pms.h"

#include <cerrno>
#include <cstdio>
#include <memory>
#include <optional>

#include "base/error.hpp"
#include "libpms/emulated_card.hpp"

int mynode = -1;
int node_par = -1;

namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

static_assert(PMS_MAX_WORDS * pms::word_bytes == pms::packet_bytes);

std::optional<pms::Job> job;  // Outlives pms_close: a process can join only once.
std::unique_ptr<pms::Card> card;

int refuse(int code) {
  errno = code;
  return -1;
}

template <class Body>
int reporting_failure(const char* call, int code, Body body) {
  try {
    return body();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", call, error.what());
    return refuse(code);
  }
}

template <class Body>
int transfer(const char* call, void* buffer, int count, int direction, Body body) {
  if (!card) return refuse(EBADF);
  if (buffer == nullptr) return refuse(EFAULT);
  if (count < 1 || direction < 0 || direction >= std::ssize(pms::directions)) return refuse(EINVAL);
  const std::span bytes(static_cast<std::byte*>(buffer), count * pms::word_bytes);
  return reporting_failure(call, EIO, [&] { return body(pms::directions[direction], bytes); });
}

bool await_empty_write_buffer() {
  const auto deadline = Clock::now() + 60s;
  while ((card->events() & pms::write_buffer_empty) == 0) {
    if (Clock::now() > deadline) return false;
    card->wait(pms::write_buffer_empty, 1s);
  }
  return true;
}

}  // namespace

int pms_open() {
  if (card) return refuse(EBUSY);
  return reporting_failure(__func__, ENODEV, [] {
    if (!job) job.emplace(pms::Job::join());
    if (job->plan().link != pms::LinkKind::emu) {
      pms::fail(pms::ErrorClass::other, "there is no card; start the program with {}",
                "pmsrun --link emu");
    }
    card = std::make_unique<pms::EmulatedCard>(*job);
    mynode = index(job->node());
    node_par = static_cast<int>(job->mesh().parity(job->node()));
    return 0;
  });
}

void pms_close() {
  if (!card) return;
  reporting_failure(__func__, EIO, [] {
    if (!await_empty_write_buffer()) {
      pms::fail(pms::ErrorClass::other, "the last packet was dropped: no neighbour took it");
    }
    return 0;
  });
  card.reset();
}

int pms_send(void* buf, int count, int dir) {
  return transfer(__func__, buf, count, dir, [&](pms::Direction to, std::span<std::byte> packet) {
    if (count > PMS_MAX_WORDS) return refuse(EMSGSIZE);
    return await_empty_write_buffer() && card->write(to, packet) ? count : refuse(ETIMEDOUT);
  });
}

int pms_recv(void* buf, int count, int dir) {
  return transfer(__func__, buf, count, dir, [](pms::Direction from, std::span<std::byte> room) {
    // Callers poll in a bare loop. A short sleep leaves the core to the node that they wait for.
    card->wait(pms::packet_from(from), 1ms);
    return static_cast<int>(card->read(from, room) / pms::word_bytes);
  });
}
