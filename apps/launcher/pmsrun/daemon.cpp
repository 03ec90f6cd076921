#include "daemon.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <sstream>

#include "base/error.hpp"
#include "cluster/agent.hpp"
#include "cluster/beacons.hpp"
#include "cluster/child_daemons.hpp"
#include "daemon_files.hpp"
#include "daemon_ranks.hpp"
#include "streams/input.hpp"
#include "streams/signals.hpp"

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

// Waits for events and for the head's orders, and hands each to the part whose job it is.
class Daemon {
 public:
  Daemon(const ControlMessage& identity, Channel channel);
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon() { ranks_.local.reset(); }

  void run();

 private:
  void watch(Poll& poll);
  void advance(const Poll& poll);
  void obey(const ControlMessage& message);
  void on_news(const ControlMessage& message);
  void on_signal(int number);
  void report_prepared() { head_.tell(Topic::prepared, routes_.open_ports()); }

  Signals signals_;
  int host_;
  DaemonIdentity identity_;
  JobSpec spec_;
  ChildDaemons children_{for_children(identity_, host_)};
  HeadLink head_{host_, identity_.secret};
  DaemonRoutes routes_{spec_, identity_, head_};
  // These have threads that end when `streams_` closes their pipes, so it comes last.
  DaemonFiles files_;
  DaemonRanks ranks_{spec_, head_};
  StreamMux streams_{[this](const ControlMessage& message) { head_.control.send(message); }};
};

Daemon::Daemon(const ControlMessage& identity, Channel channel)
    : host_(identity.host), identity_(identity.value<DaemonIdentity>()) {
  head_.control.add_launch_link(identity_.parent, host_, std::move(channel));
  head_.tell(Topic::ready, HostFacts{interfaces(), routes_.relay().port(),
                                     Cores::of_this_host().count(), login_address()});
}

void Daemon::obey(const ControlMessage& message) {
  head_.is_paused = message.topic == Topic::pause;
  if (streams_.take(message)) return;
  std::optional<LocalRanks>& local = ranks_.local;
  switch (message.topic) {
    case Topic::pause: return;
    case Topic::spawn: {
      const auto [host, command] = message.values<int, Words>();
      return children_.spawn(host, command);
    }
    case Topic::variables: {
      const auto [entries, replace] = message.values<Words, bool>();
      return set_variables(entries, replace);
    }
    case Topic::find_ports: {
      const auto heard = exchange_beacons(identity_.secret, host_, message.value<std::uint32_t>());
      return head_.tell(Topic::ports_found, interfaces(), heard);
    }
    case Topic::try_cables: return head_.control.try_cables(message.value<std::vector<Trial>>());
    case Topic::cables: {
      const auto [states, wiring] = message.values<std::vector<LinkState>, Wiring>();
      head_.wiring = wiring;
      return head_.control.learn(states);
    }
    case Topic::spec:
      spec_ = message.value<JobSpec>();
      files_.prepare(spec_, head_, streams_);
      return files_.staging ? void() : report_prepared();
    case Topic::start:
      routes_.learn_ports(message);
      return files_.directory ? ranks_.start(routes_, streams_) : routes_.update(local);
    case Topic::signal: return local ? local->signal(message.value<int>()) : void();
    case Topic::survey: return local ? local->survey(head_) : void();
    case Topic::resize: return local ? local->resize(message.value<winsize>()) : void();
    case Topic::trace_stacks: return local ? local->trace_stacks() : void();
    case Topic::last_write: return files_.writes->on_last_write(message);
    case Topic::list_written:
      return head_.tell(Topic::written, files_.directory->separately_written());
    case Topic::hash_files:
      return head_.tell(Topic::hashes, files_.directory->versions_of(message.value<Words>()));
    case Topic::finish: {
      const auto [succeeded, patterns] = message.values<bool, Words>();
      ranks_.finish(succeeded);
      return files_.collect(patterns, host_, streams_);
    }
    case Topic::release: return head_.tell(Topic::released, files_.release(message.value<bool>()));
    default: fail(ErrorClass::other, "the head has sent a message that is not for a host");
  }
}

void Daemon::on_news(const ControlMessage& message) {
  if (message.topic == Topic::links_changed) {
    head_.on_links_changed();
    return routes_.update(ranks_.local);
  }
  if (message.topic == Topic::stray_text) return head_.control.send(message);
  if (message.topic == Topic::exited) {
    head_.on_neighbour_exit();
    return message.host != the_head ? head_.control.send(message) : leave();
  }
  if (message.host == host_) throw Error(ErrorClass::other, message.value<std::string>());
  head_.control.send(children_.explain(message));
}

void Daemon::watch(Poll& poll) {
  poll.add(signals_.descriptor());
  poll.wake_within(std::chrono::seconds(1));
  head_.control.watch(poll);
  streams_.watch(poll);
  children_.watch(poll);
  ranks_.watch(poll);
  if (files_.writes) files_.writes->watch(poll);
  if (files_.staging) poll.add(files_.staging->descriptor());
}

// A batch system signals every process of a job. The ranks must still get their grace time, and the
// head passes on the signals that are meant for them.
void Daemon::on_signal(int number) {
  if (!ends_job(number) && number != SIGQUIT) return;
  if (!ranks_.local) fail(ErrorClass::other, "the daemon got signal {}", number);
  if (number == SIGQUIT) return;
  head_.on_termination(number,
                       formatted("the daemon on {} got signal {}", spec_.hosts[host_], number));
}

void Daemon::advance(const Poll& poll) {
  for (const ControlMessage& news : children_.advance(poll, head_.control))
    head_.control.send(news);
  ranks_.advance(poll);
  if (files_.writes) files_.writes->advance(poll);
  streams_.advance(poll);
  if (const std::string failure = routes_.relay().failure(); !failure.empty())
    throw Error(ErrorClass::other, failure);
  if (auto& staging = files_.staging; staging && staging->is_done()) {
    staging->error().empty() ? report_prepared() : head_.on_failure(1, staging->error());
    staging.reset();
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
    for (const ControlMessage& message : head_.control.receive()) {
      const bool is_news =
          message.topic < Topic::acknowledgement || message.topic == Topic::stray_text;
      is_news ? on_news(message) : obey(message);
    }
    head_.check(std::chrono::seconds(identity_.network.outage_seconds));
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
