#include <sys/stat.h>

#include <utility>

#include "base/text.hpp"
#include "observers/idle_threads.hpp"
#include "observers/observers.hpp"

namespace pms {
namespace {

// A folder has two links of its own. If it cannot be read, no count of threads will match.
long threads_of_this_process() {
  struct stat status{};
  return stat("/proc/self/task", &status) == 0 ? static_cast<long>(status.st_nlink) - 2 : 0;
}

// The rank's waiting threads report in rounds, each of which is one look for the launcher.
class WaitReporter final : public Observer {
 public:
  WaitReporter(const Messenger& messenger, std::string (*describe_call)(const Call&))
      : messenger_(messenger), describe_call_(describe_call) {}

  void on_long_sleep(const LongSleep& sleep) override {
    thread_local std::uint64_t own_round = 0;
    if (sleep.is_first) {
      ++report_.number;
      report_.text = {};
      describe_wait(sleep.awaited.probe).copy(report_.text.data(), report_.text.size() - 1);
      own_round = 0;
    }
    if (messenger_.has_backlog()) return;
    const auto now = report_.last_seen = std::chrono::steady_clock::now();
    const bool is_new_here = std::exchange(own_round, round_) != round_;
    if (is_new_here) {
      ++confirmations_;
      list_needs(sleep.awaited);
    }
    // Threads that wake together come in any order, so one that has had its turn waits for the
    // rest.
    if (now - round_start_ < (is_new_here ? sleep.limit / 2 : sleep.limit * 3 / 2)) return;
    end_round();
    round_start_ = now;
  }

 private:
  std::vector<const Receive*> open_receives(std::size_t most, const Receive* probe) const {
    std::vector<const Receive*> receives = messenger_.receiver().matcher().posted(most);
    if (probe != nullptr) receives.insert(receives.begin(), probe);
    return receives;
  }

  std::string describe_wait(const Receive* probe) const {
    constexpr std::size_t most = 4;
    std::vector<std::string> items;
    const auto add = [&](const char* verb, std::optional<WorldRank> peer, int tag,
                         const std::string* comm) {
      std::string item =
          formatted("{} {}", verb, peer ? formatted("rank {}", index(*peer)) : "any rank");
      if (comm != nullptr)
        item += formatted(", {}, on {}",
                          tag == Envelope::any ? "any tag" : formatted("tag {}", tag), *comm);
      items.push_back(item);
    };
    for (const Receive* receive : open_receives(most + 1, probe)) {
      const bool wild = receive->pattern.source == Envelope::any;
      add("receives from", wild ? std::nullopt : std::optional(receive->from), receive->pattern.tag,
          receive->comm_label);
    }
    for (const Send* send : messenger_.sender().awaiting_answer()) {
      if (items.size() > most) break;
      if (send != nullptr) add("sends to", send->to, send->envelope.tag, send->comm_label);
    }
    std::string text = describe_call_(messenger_.call);
    for (std::size_t i = 0; i < items.size() && i <= most; ++i)
      text += (i == 0 ? ": " : "; ") + (i < most ? items[i] : "and more");
    return text;
  }

  // The ranks without which the wait cannot end. Another thread could still cancel a request, or
  // send to a receive that takes any source.
  void list_needs(Awaited awaited) {
    constexpr std::size_t most_receives = 4096;
    const auto need = [this, &job = messenger_.job()](WorldRank rank) {
      if (rank != job.rank() && (job.spans_hosts() || job.is_finalizing(rank))) needs_.add(rank);
    };
    for (const WorldRank rank : awaited.ranks) need(rank);
    for (const Receive* receive : open_receives(most_receives, awaited.probe)) {
      if (!receive->cancellable && receive->pattern.source != Envelope::any) need(receive->from);
    }
    for (const Send* send : messenger_.sender().awaiting_answer()) {
      if (send != nullptr && !send->cancellable) need(send->to);
    }
  }

  void end_round() {
    report_.frames_sent = messenger_.frames_sent();
    report_.frames_received = messenger_.frames_received();
    report_.needs = std::exchange(needs_, {});
    ++report_.updates;
    count_look();
    ++round_;
    confirmations_ = 0;
  }

  // A look counts only if every thread that may call MPI has taken part in it, or is idle. Once
  // MPI_Finalize has begun, no other thread may call MPI.
  void count_look() {
    const long outside =
        GlobalLock::is_enabled() && !report_.is_finalizing
            ? threads_of_this_process() - messenger_.helper_threads() - confirmations_
            : 0;
    const IdleThreads::Count idle = outside > 0 ? idle_threads_.count() : IdleThreads::Count{};
    if (idle.threads != outside) return;
    ++report_.idle_looks;
    if (!idle.may_be_woken) ++report_.looks;
  }

  const Messenger& messenger_;
  std::string (*describe_call_)(const Call&);
  WaitReport& report_ = messenger_.job().wait_report();
  std::uint64_t round_ = 1;
  int confirmations_ = 0;
  WaitReport::Needs needs_;
  IdleThreads idle_threads_;
  std::chrono::steady_clock::time_point round_start_;
};

}  // namespace

std::unique_ptr<Observer> make_wait_reporter(const Messenger& messenger,
                                             std::string (*describe_call)(const Call&)) {
  return std::make_unique<WaitReporter>(messenger, describe_call);
}

}  // namespace pms
