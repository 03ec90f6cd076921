#include "daemon.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <sstream>

#include "base/error.hpp"
#include "cluster/agent.hpp"
#include "cluster/beacons.hpp"
#include "cluster/child_daemons.hpp"
#include "cluster/link_losses.hpp"
#include "cluster/relay.hpp"
#include "cluster/routes.hpp"
#include "cluster/stream_mux.hpp"
#include "cluster/tar.hpp"
#include "placement/working_directory.hpp"
#include "ranks/local_ranks.hpp"
#include "spec/words.hpp"
#include "streams/input.hpp"
#include "streams/signals.hpp"

namespace pms {
namespace {

constexpr std::chrono::seconds head_start{3};
// To lose the head so soon after a neighbour has exited means that the job is over.
constexpr std::chrono::seconds end_of_job{10};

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
  return Address::parse(word.substr(0, word.find('%'))).value_or(Address::any());
}

ControlMessage await_identity(Channel& channel) {
  for (;;) {
    Poll poll;
    channel.watch(poll);
    poll.wait();
    channel.read();
    if (std::optional<ControlMessage> identity = channel.next()) return *identity;
  }
}

DaemonIdentity for_children(DaemonIdentity own, int host) {
  own.parent = host;
  return own;
}

void set_variables(const std::vector<std::string>& entries, bool replace) {
  for (const std::string& entry : entries) {
    const std::size_t equals = entry.find('=');
    setenv(entry.substr(0, equals).c_str(), entry.substr(equals + 1).c_str(), replace ? 1 : 0);
  }
}

// The usual end has no text, like the closing of a channel.
[[noreturn]] void leave() { throw Error(ErrorClass::other, ""); }

class Daemon final : public RankObserver {
 public:
  Daemon(const ControlMessage& identity, Channel channel);
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon() override { ranks_.reset(); }

  void run();

 private:
  template <class... Values>
  void tell(Topic topic, Values... values) {
    control_.send(ControlMessage(topic, host_, std::move(values)...));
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

  Listener listen() const { return listen_on(identity_.listening_address, identity_.ports); }
  void watch(Poll& poll);
  void advance(const Poll& poll);
  void obey(const ControlMessage& message);
  void on_news(const ControlMessage& message);
  void check_head();
  void update_routes();
  void prepare(const ControlMessage& spec);
  void report_prepared();
  void start();
  void finish(bool succeeded, const std::vector<std::string>& patterns);
  void close_outputs(const Poll& poll);
  void on_signal(int number);

  using Clock = std::chrono::steady_clock;

  Signals signals_;
  int host_;
  DaemonIdentity identity_;
  bool told_idle_ = false;
  bool succeeded_ = false;
  bool is_head_paused_ = false;
  std::optional<Clock::time_point> head_lost_since_, neighbour_exited_at_;
  LinkLosses losses_;
  Wiring wiring_ = Wiring::switched;
  JobSpec spec_;
  std::vector<Listener> listeners_;
  std::vector<std::uint32_t> ports_, relay_ports_;  // By rank and by host.
  ChildDaemons children_{for_children(identity_, host_)};
  ControlNetwork control_{host_, identity_.secret};
  Relay relay_{identity_.secret, listen(), control_};
  std::optional<WorkingDirectory> directory_;
  std::optional<LocalRanks> ranks_;
  // These have threads that end when `streams_` closes their pipes, so it comes last.
  std::deque<Forwarder> forwarders_;
  std::deque<Output> outputs_;
  std::optional<ArchiveThread> staging_, collecting_;
  StreamMux streams_{[this](const ControlMessage& message) { control_.send(message); }};
};

Daemon::Daemon(const ControlMessage& identity, Channel channel)
    : host_(identity.host), identity_(identity.value<DaemonIdentity>()) {
  control_.add_launch_link(identity_.parent, host_, std::move(channel));
  tell(Topic::ready,
       HostFacts{interfaces(), relay_.port(), Cores::of_this_host().count(), login_address()});
}

void Daemon::prepare(const ControlMessage& spec) {
  spec_ = spec.value<JobSpec>();
  if (spec_.ranks_on(host_).empty()) return report_prepared();
  if (spec_.style.staged || spec_.style.collects) require_libarchive();
  if (const std::string& notice = directory_.emplace(spec_, host_).notice(); !notice.empty())
    on_notice(formatted("{}: {}", spec_.hosts[host_], notice));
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
    port = listeners_.emplace_back(listen()).port();
  }
  tell(Topic::prepared, ports);
}

void Daemon::update_routes() {
  if (ports_.empty() || !uses_sockets(spec_.style.link)) return;
  Routes cables(static_cast<int>(relay_ports_.size()), control_.link_states());
  std::vector<Route> routes(spec_.size());
  for (int rank = 0; rank < spec_.size(); ++rank) {
    const int far = spec_.ranks[rank].host;
    if (far == host_) {
      routes[rank] = {{Address::loopback(), ports_[rank]}};
    } else if (const auto cable = cables.first_cable(host_, far, rank + host_)) {
      const int next = cable->other_end(host_);
      routes[rank] = {control_.far_end(cable->id.number), cable->version};
      routes[rank].first_hop.port = next == far ? ports_[rank] : relay_ports_[next];
    }
  }
  if (ranks_) ranks_->set_routes(routes);
  relay_.set_routes(std::move(routes));
}

void Daemon::start() {
  if (!directory_) return update_routes();
  for (const Stream stream : output_streams) {
    if (stream == Stream::errors && spec_.supervision.streams.merged) break;
    Pipe pipe = Pipe::open();
    streams_.send_from(host_, stream, std::move(pipe.read_end));
    outputs_.emplace_back(forwarders_.emplace_back(std::move(pipe.write_end)));
  }
  Pipe input = Pipe::open();
  streams_.receive_into(host_, Stream::input, std::move(input.write_end));
  try {
    ranks_.emplace(spec_, host_, Network{identity_.secret, relay_.port(), std::move(listeners_)});
    update_routes();
    ranks_->start(outputs_, std::move(input.read_end));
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
  is_head_paused_ = message.topic == Topic::pause;
  if (streams_.take(message)) return;
  switch (message.topic) {
    case Topic::pause: return;
    case Topic::spawn: {
      const auto [host, command] = message.values<int, std::vector<std::string>>();
      return children_.spawn(host, command);
    }
    case Topic::variables: {
      const auto [entries, replace] = message.values<std::vector<std::string>, bool>();
      return set_variables(entries, replace);
    }
    case Topic::find_ports: {
      const auto heard = exchange_beacons(identity_.secret, host_, message.value<std::uint32_t>());
      return tell(Topic::ports_found, interfaces(), heard);
    }
    case Topic::try_cables: return control_.try_cables(message.value<std::vector<Trial>>());
    case Topic::cables: {
      const auto [states, wiring] = message.values<std::vector<LinkState>, Wiring>();
      wiring_ = wiring;
      return control_.learn(states);
    }
    case Topic::spec: return prepare(message);
    case Topic::start:
      std::tie(ports_, relay_ports_) = message.values<decltype(ports_), decltype(relay_ports_)>();
      return start();
    case Topic::signal: return ranks_ ? ranks_->signal(message.value<int>()) : void();
    case Topic::survey: return ranks_ ? ranks_->survey(*this) : void();
    case Topic::resize: return ranks_ ? ranks_->resize(message.value<winsize>()) : void();
    case Topic::trace_stacks: return ranks_ ? ranks_->trace_stacks() : void();
    case Topic::list_written: return tell(Topic::written, directory_->separately_written());
    case Topic::hash_files:
      return tell(Topic::hashes, directory_->versions_of(message.value<Words>()));
    case Topic::finish: {
      const auto [succeeded, patterns] = message.values<bool, std::vector<std::string>>();
      return finish(succeeded, patterns);
    }
    case Topic::release:
      collecting_.reset();
      if (message.value<bool>()) directory_->finish();
      return tell(Topic::released, directory_->tidy());
    default: fail(ErrorClass::other, "the head has sent a message that is not for a host");
  }
}

void Daemon::on_news(const ControlMessage& message) {
  if (message.topic == Topic::links_changed) {
    losses_.update(control_.link_states(), Clock::now());
    return update_routes();
  }
  if (message.topic == Topic::stray_text) return control_.send(message);
  if (message.topic == Topic::exited) {
    neighbour_exited_at_ = Clock::now();
    return message.host != the_head ? control_.send(message) : leave();
  }
  if (message.host == host_) throw Error(ErrorClass::other, message.value<std::string>());
  control_.send(children_.explain(message));
}

// The head has the same limits, and gives the cause if it can.
void Daemon::check_head() {
  if (control_.reaches(the_head)) return head_lost_since_.reset();
  const auto now = Clock::now();
  if (neighbour_exited_at_ && now - *neighbour_exited_at_ < end_of_job) leave();
  if (!head_lost_since_ || is_head_paused_) head_lost_since_ = now;
  if (now - *head_lost_since_ >
          std::chrono::seconds(identity_.network.outage_seconds) + head_start ||
      losses_.shows_death(host_, wiring_, now - head_start)) {
    fail(ErrorClass::other, "the daemon has lost the head");
  }
}

void Daemon::watch(Poll& poll) {
  poll.add(signals_.descriptor());
  poll.wake_within(std::chrono::seconds(1));
  control_.watch(poll);
  streams_.watch(poll);
  children_.watch(poll);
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
  for (const ControlMessage& news : children_.advance(poll, control_)) control_.send(news);
  if (ranks_) {
    ranks_->advance(poll, *this);
    if (!ranks_->is_running() && !std::exchange(told_idle_, true)) {
      for (const RankRecord& record : ranks_->records()) tell(Topic::record, record);
      tell(Topic::idle);
    }
  }
  close_outputs(poll);
  streams_.advance(poll);
  if (const std::string failure = relay_.failure(); !failure.empty()) {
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
    for (const ControlMessage& message : control_.receive()) {
      const bool is_news =
          message.topic < Topic::acknowledgement || message.topic == Topic::stray_text;
      is_news ? on_news(message) : obey(message);
    }
    check_head();
  }
}

// The shell that ssh starts seldom has an installation in a home folder on its path.
void append_own_programs_to_path() {
  const char* path = std::getenv("PATH");
  const std::string folder = own_prefix() + "/bin";
  if (path != nullptr && formatted(":{}:", path).find(":" + folder + ":") == std::string::npos)
    setenv("PATH", formatted("{}:{}", path, folder).c_str(), 1);
}

}  // namespace

int run_daemon() {
  try {
    append_own_programs_to_path();
    Channel channel(take_stream(STDIN_FILENO), take_stream(STDOUT_FILENO), Channel::Side::daemon);
    const ControlMessage identity = await_identity(channel);
    Daemon(identity, std::move(channel)).run();
  } catch (const std::exception& error) {
    write_all(STDERR_FILENO, error.what());
    return *error.what() != '\0' ? 1 : 0;
  }
  return 0;
}

}  // namespace pms
