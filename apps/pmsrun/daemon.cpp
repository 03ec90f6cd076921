#include "pmsrun/daemon.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <sstream>

#include "base/error.hpp"
#include "cluster/branches.hpp"
#include "cluster/cable_watch.hpp"
#include "cluster/flows.hpp"
#include "cluster/relay.hpp"
#include "pmsrun/input.hpp"
#include "pmsrun/ranks.hpp"
#include "pmsrun/signals.hpp"
#include "pmsrun/workplace.hpp"

namespace pms {
namespace {

Descriptor take_stream(int stream) {
  Descriptor taken(fcntl(stream, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  dup2(empty_input().get(), stream);
  return taken;
}

// The third word of SSH_CONNECTION.
Address login_address() {
  const char* connection = std::getenv("SSH_CONNECTION");
  std::string word;
  std::istringstream(connection != nullptr ? connection : "") >> word >> word >> word;
  return Address::parse(word).value_or(Address::any());
}

class Daemon final : public Witness {
 public:
  Daemon() = default;
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon() override { ranks_.reset(); }

  void run();

 private:
  template <class... Values>
  void tell(Topic topic, Values... values) {
    channel_.send(Note(topic, host_, std::move(values)...));
  }
  void on_end(const RankEnd& end) override { tell(Topic::ended, end); }
  void on_waits(const std::vector<RankWait>& waits) override { tell(Topic::waits, waits); }
  void on_join(WorldRank rank) override { tell(Topic::joined, rank); }
  void on_failure(int status, const std::string& message) override {
    tell(Topic::failure, status, message);
  }
  void on_termination(int signal, const std::string& message) override {
    tell(Topic::termination, signal, message);
  }
  void on_notice(const std::string& message) override { tell(Topic::notice, message); }
  void on_stack(WorldRank rank, const std::string& stack) override {
    tell(Topic::stack, rank, stack);
  }

  void watch(Poll& poll);
  void advance(const Poll& poll);
  void obey(const Note& note);
  void introduce(const Note& identity);
  void prepare(const Note& order);
  void report_prepared();
  void start(const std::vector<Endpoint>& ways);
  void finish(bool succeeded, const std::vector<std::string>& patterns);
  void close_outputs(const Poll& poll);
  void on_signal(int number);

  Signals signals_;
  Channel channel_{take_stream(STDIN_FILENO), take_stream(STDOUT_FILENO), Channel::Side::daemon};
  int host_ = 0;
  bool told_idle_ = false;
  bool succeeded_ = false;
  Address listening_address_;
  Network network_;
  Order order_;
  std::optional<Branches> branches_;
  std::optional<Relay> relay_;
  std::optional<CableWatch> cables_;
  std::optional<Workplace> workplace_;
  std::optional<Ranks> ranks_;
  // These have threads that end when the flows close their pipes, so the flows come last.
  std::deque<Forwarder> forwarders_;
  std::deque<Output> outputs_;
  std::optional<Errand> staging_, collecting_;
  Flows flows_{[this](const Note& note) { channel_.send(note); }};
};

void Daemon::introduce(const Note& identity) {
  host_ = identity.host;
  std::tie(network_.secret, listening_address_) = identity.values<Secret, Address>();
  branches_.emplace(network_.secret, listening_address_);
  network_.relay_port = relay_.emplace(host_, network_.secret, listening_address_).port();
  tell(Topic::ready, HostFacts{interfaces(), network_.relay_port, Cores::of_this_host().count(),
                               login_address()});
}

void Daemon::prepare(const Note& order) {
  order_ = order.value<Order>();
  if (order_.ranks_on(host_).empty()) return report_prepared();
  workplace_.emplace(order_);
  if (!order_.style.staged) return report_prepared();
  Pipe pipe = Pipe::open();
  flows_.receive_into(host_, Stream::staged, std::move(pipe.write_end));
  staging_.emplace([this](int from) { workplace_->receive_staged(from); },
                   std::move(pipe.read_end));
}

void Daemon::report_prepared() {
  std::vector<std::uint32_t> ports(order_.ranks_on(host_).size());
  for (std::uint32_t& port : ports) {
    if (order_.style.link != LinkKind::tcp) break;
    port = near_end(network_.listeners.emplace_back(listen_on(listening_address_))).port;
  }
  tell(Topic::prepared, ports);
}

void Daemon::start(const std::vector<Endpoint>& ways) {
  relay_->set_ways(network_.ways = ways);
  if (!workplace_) return;
  for (const Stream stream : output_streams) {
    if (stream == Stream::errors && order_.supervision.streams.merged) break;
    Pipe pipe = Pipe::open();
    flows_.send_from(host_, stream, std::move(pipe.read_end));
    outputs_.emplace_back(forwarders_.emplace_back(std::move(pipe.write_end)));
  }
  Pipe input = Pipe::open();
  flows_.receive_into(host_, Stream::input, std::move(input.write_end));
  try {
    ranks_.emplace(order_, host_, std::move(network_)).start(outputs_, std::move(input.read_end));
  } catch (const StartFailure& failure) {
    on_failure(failure.status, formatted("{}: {}", order_.hosts[host_], failure.what()));
  } catch (const std::exception& error) {
    on_failure(1, formatted("{}: {}", order_.hosts[host_], error.what()));
  }
  for (Output& output : outputs_) output.start();
  if (!ranks_) tell(Topic::idle);
}

void Daemon::finish(bool succeeded, const std::vector<std::string>& patterns) {
  succeeded_ = succeeded;
  if (ranks_) ranks_->finish(*this, succeeded);
  ranks_.reset();
  for (Output& output : outputs_) output.stop();
  if (patterns.empty()) return;
  Pipe pipe = Pipe::open();
  flows_.send_from(host_, Stream::collected, std::move(pipe.read_end));
  collecting_.emplace([this, patterns](int into) { workplace_->send_collected(patterns, into); },
                      std::move(pipe.write_end));
}

void Daemon::obey(const Note& note) {
  if (flows_.take(note)) return;
  switch (note.topic) {
    case Topic::identity: return introduce(note);
    case Topic::spawn: {
      const auto [host, command] = note.values<int, std::vector<std::string>>();
      return branches_->spawn(host, command);
    }
    case Topic::try_cables:
      cables_.emplace(host_, network_.secret, note.value<std::vector<Trial>>());
      return;
    case Topic::order: return prepare(note);
    case Topic::start: return start(note.value<std::vector<Endpoint>>());
    case Topic::signal: return ranks_ ? ranks_->signal(note.value<int>()) : void();
    case Topic::survey: return ranks_ ? ranks_->survey(*this) : void();
    case Topic::resize: return ranks_ ? ranks_->resize(note.value<winsize>()) : void();
    case Topic::trace_stacks: return ranks_ ? ranks_->trace_stacks() : void();
    case Topic::finish: {
      const auto [succeeded, patterns] = note.values<bool, std::vector<std::string>>();
      return finish(succeeded, patterns);
    }
    case Topic::release:
      collecting_.reset();
      if (note.value<bool>()) workplace_->note_collection_safe();
      return tell(Topic::released, workplace_->tidy());
    default: fail(ErrorClass::other, "the head has sent a note that is not for a host");
  }
}

void Daemon::watch(Poll& poll) {
  poll.add(signals_.descriptor());
  channel_.watch(poll);
  flows_.watch(poll);
  if (branches_) branches_->watch(poll);
  if (cables_) cables_->watch(poll);
  if (ranks_) ranks_->watch(poll);
  if (staging_) poll.add(staging_->descriptor());
  for (std::size_t number = 0; number < outputs_.size(); ++number) {
    if (forwarders_[number].is_open()) poll.add(outputs_[number].done_descriptor());
  }
}

void Daemon::close_outputs(const Poll& poll) {
  for (std::size_t number = 0; number < outputs_.size(); ++number) {
    if (!forwarders_[number].is_open() || !poll.is_ready(outputs_[number].done_descriptor()))
      continue;
    outputs_[number].finish();
    if (succeeded_ && outputs_[number].leave_reader_behind()) on_notice(late_output_notice);
    forwarders_[number].close();
  }
}

// A batch system signals every process of a job. The ranks must still get their grace time, and the
// head passes on the signals that are meant for them.
void Daemon::on_signal(int number) {
  if (!ends_job(number) && number != SIGQUIT) return;
  if (!ranks_) fail(ErrorClass::other, "the daemon got signal {}", number);
  if (number != SIGQUIT)
    on_termination(number,
                   formatted("the daemon on {} got signal {}", order_.hosts[host_], number));
}

void Daemon::advance(const Poll& poll) {
  std::vector<Note> upward;
  if (branches_) branches_->receive(poll, upward);
  if (cables_) cables_->advance(poll, upward);
  for (const Note& note : upward) channel_.send(note);
  if (ranks_) {
    ranks_->advance(poll, *this);
    if (!ranks_->is_running() && !std::exchange(told_idle_, true)) {
      for (const RankRecord& record : ranks_->records()) tell(Topic::record, record);
      tell(Topic::idle);
    }
  }
  close_outputs(poll);
  flows_.advance(poll);
  if (const std::string failure = relay_ ? relay_->failure() : ""; !failure.empty()) {
    throw Error(ErrorClass::other, failure);
  }
  if (staging_ && staging_->is_done()) {
    staging_->error().empty() ? report_prepared() : on_failure(1, staging_->error());
    staging_.reset();
  }
}

// Any other failure ends the daemon, and its last words reach the user as the cause of the loss.
void Daemon::run() {
  for (;;) {
    Poll poll;
    watch(poll);
    poll.wait();
    while (const auto number = signals_.next()) on_signal(*number);
    advance(poll);
    std::vector<Note> notes;
    channel_.receive(poll, notes);
    for (const Note& note : notes) {
      const bool for_all = note.host == Note::all_hosts;
      if (branches_ && note.host != host_) branches_->send(note);
      if (!branches_ || for_all || note.host == host_) obey(note);
    }
  }
}

}  // namespace

int run_daemon() {
  // The head's closing of the channel is the usual end, and has no text.
  try {
    Daemon().run();
  } catch (const std::exception& error) {
    write_all(STDERR_FILENO, error.what());
    return *error.what() != '\0' ? 1 : 0;
  }
  return 0;
}

}  // namespace pms
