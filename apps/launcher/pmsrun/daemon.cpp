#include "pmsrun/daemon.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <sstream>

#include "base/error.hpp"
#include "cluster/cable_watch.hpp"
#include "cluster/child_daemons.hpp"
#include "cluster/relay.hpp"
#include "cluster/stream_mux.hpp"
#include "cluster/tar.hpp"
#include "pmsrun/input.hpp"
#include "pmsrun/local_ranks.hpp"
#include "pmsrun/signals.hpp"
#include "pmsrun/working_directory.hpp"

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

class Daemon final : public RankObserver {
 public:
  Daemon() = default;
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon() override { ranks_.reset(); }

  void run();

 private:
  template <class... Values>
  void tell(Topic topic, Values... values) {
    channel_.send(ControlMessage(topic, host_, std::move(values)...));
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
  void obey(const ControlMessage& message);
  void introduce(const ControlMessage& identity);
  void prepare(const ControlMessage& spec);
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
  JobSpec spec_;
  std::optional<ChildDaemons> children_;
  std::optional<Relay> relay_;
  std::optional<CableWatch> cables_;
  std::optional<WorkingDirectory> directory_;
  std::optional<LocalRanks> ranks_;
  // These have threads that end when `streams_` closes their pipes, so it comes last.
  std::deque<Forwarder> forwarders_;
  std::deque<Output> outputs_;
  std::optional<ArchiveThread> staging_, collecting_;
  StreamMux streams_{[this](const ControlMessage& message) { channel_.send(message); }};
};

void Daemon::introduce(const ControlMessage& identity) {
  host_ = identity.host;
  std::tie(network_.secret, listening_address_) = identity.values<Secret, Address>();
  children_.emplace(network_.secret, listening_address_);
  network_.relay_port = relay_.emplace(host_, network_.secret, listening_address_).port();
  tell(Topic::ready, HostFacts{interfaces(), network_.relay_port, Cores::of_this_host().count(),
                               login_address()});
}

void Daemon::prepare(const ControlMessage& spec) {
  spec_ = spec.value<JobSpec>();
  if (spec_.ranks_on(host_).empty()) return report_prepared();
  if (spec_.style.staged || spec_.style.collects) require_libarchive();
  directory_.emplace(spec_);
  if (!spec_.style.staged) return report_prepared();
  Pipe pipe = Pipe::open();
  streams_.receive_into(host_, Stream::staged, std::move(pipe.write_end));
  staging_.emplace([this](int from) { directory_->receive_staged(from); },
                   std::move(pipe.read_end));
}

void Daemon::report_prepared() {
  std::vector<std::uint32_t> ports(spec_.ranks_on(host_).size());
  for (std::uint32_t& port : ports) {
    if (!uses_sockets(spec_.style.link)) break;
    port = near_end(network_.listeners.emplace_back(listen_on(listening_address_))).port;
  }
  tell(Topic::prepared, ports);
}

void Daemon::start(const std::vector<Endpoint>& ways) {
  relay_->set_ways(network_.ways = ways);
  if (!directory_) return;
  for (const Stream stream : output_streams) {
    if (stream == Stream::errors && spec_.supervision.streams.merged) break;
    Pipe pipe = Pipe::open();
    streams_.send_from(host_, stream, std::move(pipe.read_end));
    outputs_.emplace_back(forwarders_.emplace_back(std::move(pipe.write_end)));
  }
  Pipe input = Pipe::open();
  streams_.receive_into(host_, Stream::input, std::move(input.write_end));
  try {
    ranks_.emplace(spec_, host_, std::move(network_)).start(outputs_, std::move(input.read_end));
  } catch (const StartFailure& failure) {
    on_failure(failure.status, formatted("{}: {}", spec_.hosts[host_], failure.what()));
  } catch (const std::exception& error) {
    on_failure(1, formatted("{}: {}", spec_.hosts[host_], error.what()));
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
  streams_.send_from(host_, Stream::collected, std::move(pipe.read_end));
  collecting_.emplace([this, patterns](int into) { directory_->send_collected(patterns, into); },
                      std::move(pipe.write_end));
}

void Daemon::obey(const ControlMessage& message) {
  if (streams_.take(message)) return;
  switch (message.topic) {
    case Topic::identity: return introduce(message);
    case Topic::spawn: {
      const auto [host, command] = message.values<int, std::vector<std::string>>();
      return children_->spawn(host, command);
    }
    case Topic::try_cables:
      cables_.emplace(host_, network_.secret, message.value<std::vector<Trial>>());
      return;
    case Topic::spec: return prepare(message);
    case Topic::start: return start(message.value<std::vector<Endpoint>>());
    case Topic::signal: return ranks_ ? ranks_->signal(message.value<int>()) : void();
    case Topic::survey: return ranks_ ? ranks_->survey(*this) : void();
    case Topic::resize: return ranks_ ? ranks_->resize(message.value<winsize>()) : void();
    case Topic::trace_stacks: return ranks_ ? ranks_->trace_stacks() : void();
    case Topic::finish: {
      const auto [succeeded, patterns] = message.values<bool, std::vector<std::string>>();
      return finish(succeeded, patterns);
    }
    case Topic::release:
      collecting_.reset();
      if (message.value<bool>()) directory_->note_collection_safe();
      return tell(Topic::released, directory_->tidy());
    default: fail(ErrorClass::other, "the head has sent a message that is not for a host");
  }
}

void Daemon::watch(Poll& poll) {
  poll.add(signals_.descriptor());
  channel_.watch(poll);
  streams_.watch(poll);
  if (children_) children_->watch(poll);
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
    on_termination(number, formatted("the daemon on {} got signal {}", spec_.hosts[host_], number));
}

void Daemon::advance(const Poll& poll) {
  std::vector<ControlMessage> upward;
  if (children_) children_->receive(poll, upward);
  if (cables_) cables_->advance(poll, upward);
  for (const ControlMessage& message : upward) channel_.send(message);
  if (ranks_) {
    ranks_->advance(poll, *this);
    if (!ranks_->is_running() && !std::exchange(told_idle_, true)) {
      for (const RankRecord& record : ranks_->records()) tell(Topic::record, record);
      tell(Topic::idle);
    }
  }
  close_outputs(poll);
  streams_.advance(poll);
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
    std::vector<ControlMessage> messages;
    channel_.receive(poll, messages);
    for (const ControlMessage& message : messages) {
      const bool for_all = message.host == ControlMessage::all_hosts;
      if (children_ && message.host != host_) children_->send(message);
      if (!children_ || for_all || message.host == host_) obey(message);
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
