// A counter that is kept in read locks on the file itself, far past any data. Such locks need no
// right to write, and the kernel drops them when their process ends.
//
// The value has two digits. A rank that has raised it holds, for each digit, a lock whose length is
// one more than the digit, so the longest locks tell the present value. The high digit has one area
// of the file, and the low digit has one for each value of the high digit. A rank raises the value
// only while nobody else holds a lock in a further area, the gate.
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#include <chrono>
#include <cstring>
#include <random>
#include <thread>

#include "io/counter.hpp"
#include "io/outcome.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr std::int64_t radix = std::int64_t{1} << 28;
// The kernel joins locks that touch.
constexpr std::int64_t area_bytes = 2 * radix;
constexpr auto longest_foreign_lock = 10s;

class LockCounter final : public Counter {
 public:
  LockCounter(const std::string& path, std::uint64_t token, int rank)
      : file_(path, O_RDONLY | O_NONBLOCK), token_(token), random_(rank + 1) {}

  std::int64_t fetch_add(std::int64_t steps) override {
    enter_gate();
    const Leaving leaving{*this};
    const std::int64_t high = std::max(digit_in(high_area()), raised_to_ / radix);
    const std::int64_t value = std::max(high * radix + digit_in(low_area(high)), raised_to_);
    if (steps >= radix * radix - value)
      fail(ErrorClass::io, "the shared pointer of {} has moved too far", file_.path());
    if (steps == 0) return value;
    const std::int64_t next = value + steps;
    if (!set(F_RDLCK, {low_area(next / radix), next % radix + 1}) ||
        !set(F_RDLCK, {high_area(), next / radix + 1}))
      fail_on_file("lock", file_.path());
    raised_to_ = next;
    return value;
  }

  bool lock_gate() const { return set(F_RDLCK, {gate(), 1}); }
  void unlock_gate() const { set(F_UNLCK, {gate(), 1}); }
  bool sees_gate_locked() const {
    const auto lock = others_lock({gate(), 1});
    return lock && lock->offset == gate();
  }
  bool is_on_nfs() const {
    struct statfs system{};
    return fstatfs(file_.descriptor(), &system) != 0 || system.f_type == NFS_SUPER_MAGIC;
  }

 private:
  struct Leaving {
    ~Leaving() { counter.unlock_gate(); }
    const LockCounter& counter;
  };

  // The token keeps the areas of different openings apart.
  std::int64_t area(std::uint64_t number) const {
    constexpr std::uint64_t areas = end_of_data / area_bytes;
    return end_of_data + static_cast<std::int64_t>((token_ + number) % areas) * area_bytes;
  }
  std::int64_t gate() const { return area(0); }
  std::int64_t high_area() const { return area(1); }
  std::int64_t low_area(std::int64_t high) const { return area(2 + high); }

  bool set(short kind, Extent range) const {
    const struct flock lock{kind, SEEK_SET, range.offset, range.bytes};
    return fcntl(file_.descriptor(), F_OFD_SETLK, &lock) == 0;
  }

  std::optional<Extent> others_lock(Extent range) const {
    struct flock lock{F_WRLCK, SEEK_SET, range.offset, range.bytes};
    if (fcntl(file_.descriptor(), F_OFD_GETLK, &lock) != 0) fail_on_file("lock", file_.path());
    return lock.l_type == F_UNLCK ? std::nullopt
                                  : std::optional<Extent>({lock.l_start, lock.l_len});
  }

  // The end of another rank's lock from `offset` on. Other programs lock up to the end of all
  // offsets, which hides ours until they let go.
  std::optional<std::int64_t> lock_end(std::int64_t its_area, std::int64_t offset) const {
    const auto deadline = std::chrono::steady_clock::now() + longest_foreign_lock;
    for (;; std::this_thread::sleep_for(1ms)) {
      const auto lock = others_lock({offset, 1});
      if (!lock) return std::nullopt;
      if (lock->offset == its_area && lock->bytes != 0) return lock->end();
      if (std::chrono::steady_clock::now() > deadline)
        fail(ErrorClass::io, "cannot use the shared pointer: another program has locked {}",
             file_.path());
    }
  }

  std::int64_t digit_in(std::int64_t its_area) const {
    std::int64_t known = its_area + 1;
    while (const auto end = lock_end(its_area, known)) known = *end;
    return known - its_area - 1;
  }

  // Read locks do not exclude each other. Each rank locks before it looks, so of two that come at
  // once at least one sees the other, and steps back for a random time.
  void enter_gate() {
    for (unsigned longest = 50;; longest = std::min(2 * longest, 5000U)) {
      if (!lock_end(gate(), gate())) {
        if (lock_gate()) {
          if (!others_lock({gate(), 1})) return;
          unlock_gate();
        } else if (errno != EAGAIN && errno != EACCES) {
          fail_on_file("lock", file_.path());
        }
      }
      std::this_thread::sleep_for(std::chrono::microseconds(random_() % longest));
    }
  }

  Storage file_;
  std::uint64_t token_;
  std::minstd_rand random_;
  std::int64_t raised_to_ = 0;  // A rank cannot see its own locks.
};

}  // namespace

// Every rank must see a lock of rank 0's. That is not enough for a file on NFS that nobody writes:
// the server may at any time delegate it to a client, which then keeps its locks to itself.
std::unique_ptr<Counter> counter_in_locks(Team& team, std::uint64_t token, const Storage& file) {
  std::unique_ptr<LockCounter> counter;
  const auto holds_everywhere = [&team](const std::function<bool()>& test) {
    bool holds = false;
    Outcome::of(team, [&] { holds = test(); });
    return least<1>(team, {holds ? 1 : 0})[0] != 0;
  };
  const auto is_ready = [&] {
    counter = std::make_unique<LockCounter>(file.path(), token, team.rank());
    return (file.is_writable() || !counter->is_on_nfs()) &&
           (team.rank() != 0 || counter->lock_gate());
  };
  if (!holds_everywhere(is_ready) ||
      !holds_everywhere([&] { return team.rank() == 0 || counter->sees_gate_locked(); }))
    return nullptr;
  if (team.rank() == 0) counter->unlock_gate();
  return counter;
}

}  // namespace pms
