// The C interface of pms.h, and the Fortran one of pmsf.h. Programs of the paper's time define
// their own send() and recv(), so nothing reachable from here may call libc's functions of those
// names.
#include "pms.h"

#include <unistd.h>

#include <cerrno>

#include "base/descriptor.hpp"
#include "base/error.hpp"
#include "base/system.hpp"
#include "libpms/cabling.hpp"

int mynode = -1;
int node_par = -1;

extern "C" {
// The common block /pms_node/.
std::array<int, 2> pms_node_{-1, -1};

int pms_open_() { return pms_open(); }
void pms_close_() { pms_close(); }
int pms_send_(void* buf, const int* count, const int* dir) { return pms_send(buf, *count, *dir); }
int pms_recv_(void* buf, const int* count, const int* dir) { return pms_recv(buf, *count, *dir); }
}

namespace {

using namespace std::chrono_literals;

static_assert(PMS_MAX_WORDS * pms::word_bytes == pms::packet_bytes);

constexpr auto longest_wait = 60s;

std::optional<pms::Job> job;  // Outlives pms_close: a process can join only once.
std::unique_ptr<pms::Card> card;
// Where the last packet went, until it is known to have left.
std::optional<pms::Direction> unconfirmed;

int refuse(int code) {
  errno = code;
  return -1;
}

template <class Body>
int reporting_failure(const char* call, int code, Body body) {
  try {
    return body();
  } catch (const pms::Error& error) {
    if (error.kind() == pms::ErrorClass::buffer) return refuse(EFAULT);
    for (const char* piece : {call, ": ", error.what(), "\n"}) pms::write_all(STDERR_FILENO, piece);
    return refuse(code);
  } catch (const std::bad_alloc&) {
    return refuse(ENOMEM);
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

// Throws, once, if the last packet's cable has failed.
bool await_departure() {
  if (!unconfirmed) return true;
  if (card->await(pms::write_buffer_empty, longest_wait) == 0) return false;
  card->throw_failure(card->events() & pms::failure_of(*std::exchange(unconfirmed, std::nullopt)));
  return true;
}

}  // namespace

int pms_open() {
  if (card) return refuse(EBUSY);
  return reporting_failure(__func__, ENODEV, [] {
    if (!job) job.emplace(pms::Job::join_with_cards());
    auto opened = pms::Card::open(*job);
    // The check makes a node wait for its neighbours, which the paper's pms_open does not.
    if (pms::number_in_environment("PMS_CHECK_CABLES").value_or(job->plan().strict ? 1 : 0) != 0)
      pms::check_cabling(*opened, *job, longest_wait);
    card = std::move(opened);
    // A program that returns from main() without pms_close does not lose its last packet.
    static const pid_t owner = getpid();
    [[maybe_unused]] static const int registered = std::atexit([] {
      if (getpid() == owner) pms_close();
    });
    mynode = index(job->node());
    node_par = static_cast<int>(job->mesh().parity(job->node()));
    pms_node_ = {mynode, node_par};
    return 0;
  });
}

void pms_close() {
  if (!card) return;
  reporting_failure(__func__, EIO, [] {
    if (await_departure()) return 0;
    pms::fail(pms::ErrorClass::other, "the last packet was dropped: nobody took it from {}",
              card->cable_name(*unconfirmed));
  });
  unconfirmed.reset();
  card.reset();
}

int pms_send(void* buf, int count, int dir) {
  return transfer(__func__, buf, count, dir, [&](pms::Direction to, std::span<std::byte> packet) {
    if (count > PMS_MAX_WORDS) return refuse(EMSGSIZE);
    if (!await_departure() || !card->write(to, packet)) return refuse(ETIMEDOUT);
    unconfirmed = to;
    return count;
  });
}

int pms_recv(void* buf, int count, int dir) {
  return transfer(__func__, buf, count, dir, [](pms::Direction from, std::span<std::byte> room) {
    // Callers poll in a bare loop. A short sleep leaves the core to the node that they wait for.
    card->wait(pms::packet_from(from) | pms::failure_of(from), 1ms);
    const std::size_t bytes = card->read(from, room);
    // What the caller waits for may be the answer to a packet that was lost.
    if (bytes == 0 && (card->events() & pms::write_buffer_empty) != 0) await_departure();
    return static_cast<int>(bytes / pms::word_bytes);
  });
}
