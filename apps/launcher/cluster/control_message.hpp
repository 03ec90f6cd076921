// What the head and the hosts' daemons say to each other. Both ends are the same release on the
// same kind of processor, so plain values travel as they lie in memory.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "job/process_table.hpp"
#include "net/port_range.hpp"

namespace pms {

// The comments give the values that follow.
enum class Topic : std::uint32_t {
  // Between the two ends of a channel.
  beat,
  identity,     // DaemonIdentity; the first that a daemon hears
  link_states,  // LinkState list
  // From a ControlNetwork to its own process.
  links_changed,
  hung_up,  // the cause; the channel by which one of the two has started the other has ended
  exited,   // a daemon has closed a cable's connection; also passed on to the head
  // Between the head and a host.
  acknowledgement,
  // To a host.
  pause,       // The head will be silent for a while.
  spawn,       // host, command
  variables,   // NAME=VALUE list, whether they replace the host's own
  find_ports,  // the UDP port for beacons
  try_cables,  // Trial list
  cables,      // LinkState list, Wiring
  spec,        // JobSpec
  start,       // the port of each rank, the relay's of each host
  signal,      // number
  resize,      // winsize
  survey,
  trace_stacks,
  last_write,  // the number of the question, FileWrite
  list_written,
  hash_files,  // their names
  finish,      // whether the job has succeeded, patterns to collect
  release,     // whether the job is over, and all that was to be collected is safe
  // From a host.
  ready,        // HostFacts
  lost,         // the cause; sent in its name by the one who started it
  stray_text,   // lines from its login script or agent; likewise
  ports_found,  // Interface list, HeardBeacon list
  tried,        // the numbers of the cables that work
  prepared,     // the ports of its ranks
  joined,       // rank
  waits,        // RankWait list
  ended,        // RankEnd
  record,       // RankRecord
  idle,         // None of its ranks runs any more.
  failure,      // status, text
  termination,  // signal, text
  notice,       // text
  stack,        // rank, text
  file_used,    // the number of a rank's question, the file's name, FileWrite
  written,      // the files that its ranks have written through openings of their own
  hashes,       // of the files that were named
  released,     // its work folder, if files remain there
  // Either way; see stream_mux.hpp.
  data,
  data_end,
  taken,
  refused,
};

// In place of a host's number.
inline constexpr int the_head = -1;

// Of a file in the work folder. Empty for none.
struct FileWrite {
  explicit operator bool() const { return host != the_head; }

  std::int64_t time = 0;  // That it has given the file.
  int host = the_head;
};

struct DaemonIdentity {
  auto members() { return std::tie(secret, listening_address, network, ports, parent); }

  Secret secret;
  Address listening_address;
  NetworkSettings network;
  std::vector<std::uint32_t> ports;  // See open_ports().
  int parent = the_head;
};

struct HostFacts {
  auto members() { return std::tie(interfaces, relay_port, cores, login_address); }

  std::vector<Interface> interfaces;
  std::uint32_t relay_port = 0;
  int cores = 0;
  Address login_address;  // By which ssh came in, if it did.
};

// A cable to try: the first of the endpoints to answer is its far end.
struct Trial {
  auto members() { return std::tie(cable, host, is_known, endpoints); }

  int cable = 0;
  int host = 0;
  bool is_known = false;  // To exist. It is then called for as long as the job runs.
  std::vector<Endpoint> endpoints;
};

// Filled in by the ControlNetwork.
struct Routing {
  std::int32_t from = 0, to = 0;
  std::uint64_t number = 0;  // Counts the messages from the one to the other.
  std::uint64_t hops = 0;
};

class ControlMessage {
 public:
  static constexpr int all_hosts = -1;

  template <class... Values>
  ControlMessage(Topic about, int with, Values... values) : topic(about), host(with) {
    (put(values), ...);
  }

  // Throws if the message is too short for them.
  template <class... Values>
  std::tuple<Values...> values() const {
    std::tuple<Values...> result;
    std::string_view rest = body;
    std::apply([&](auto&... each) { (take(rest, each), ...); }, result);
    return result;
  }
  template <class Value>
  Value value() const {
    return std::get<0>(values<Value>());
  }

  std::string encoded() const;
  // Takes a message off the front of `bytes`, if a whole one is there. Throws if they are no
  // message.
  static std::optional<ControlMessage> decode(std::string_view& bytes);

  Topic topic;
  int host;  // That it goes to or comes from.
  std::string body;
  Routing routing;

 private:
  static std::string_view cut(std::string_view& rest, std::size_t bytes);

  template <class Value>
  void put(Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      body.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else if constexpr (requires { value.members(); }) {
      std::apply([this](auto&... each) { (this->put(each), ...); }, value.members());
    } else {
      std::uint32_t count = value.size();
      put(count);
      if constexpr (std::is_same_v<Value, std::string>) {
        body += value;
      } else {
        for (auto& element : value) put(element);
      }
    }
  }

  template <class Value>
  static void take(std::string_view& rest, Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      cut(rest, sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
    } else if constexpr (requires { value.members(); }) {
      std::apply([&rest](auto&... each) { (take(rest, each), ...); }, value.members());
    } else {
      std::uint32_t count = 0;
      take(rest, count);
      if constexpr (std::is_same_v<Value, std::string>) {
        value = cut(rest, count);
      } else {
        while (count-- > 0) take(rest, value.emplace_back());
      }
    }
  }
};

// A daemon's first words. What comes before them is from the user's login scripts.
inline constexpr std::string_view greeting_start = "\nPMS-MPI daemon ";
std::string greeting();

}  // namespace pms
