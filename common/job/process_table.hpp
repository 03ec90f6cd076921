// What the launcher and the ranks of one host tell each other, in shared memory. It plays the part
// of the paper's management network: no message of a program passes through it.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <span>

#include "base/shared_memory.hpp"
#include "job/profile.hpp"
#include "job/route.hpp"
#include "mesh/mesh.hpp"
#include "net/crypto.hpp"

namespace pms {

// A rank in MPI_COMM_WORLD. Ranks in other communicators are plain ints.
enum class WorldRank : std::int32_t {};
constexpr int index(WorldRank rank) { return static_cast<int>(rank); }

enum class LinkKind : std::uint32_t { shm, emu, pms, tcp, ofi };
inline constexpr std::array link_names{"shm", "emu", "pms", "tcp", "ofi"};
// Whether the ranks have ports, at which ranks of other hosts call them.
constexpr bool uses_sockets(LinkKind link) {
  return link == LinkKind::tcp || link == LinkKind::ofi;
}

// What the user has asked of the connections between hosts.
struct NetworkSettings {
  static constexpr const char* outage_variable = "PMS_OUTAGE_TIMEOUT";
  static constexpr const char* encryption_variable = "PMS_ENCRYPT";
  // Throws if a variable holds anything but a number.
  static NetworkSettings from_environment();

  std::uint32_t outage_seconds = 120;  // How long a job waits while no path joins its hosts.
  bool encrypts = false;
};

struct JobPlan {
  Mesh mesh{{1, 1, 1}};
  LinkKind link = LinkKind::shm;
  bool crowded = false;   // Ranks outnumber the cores that they may use.
  std::uint32_t key = 0;  // Cards take packets only from nodes with the same one.
  Secret secret;          // For connections.
  // With tcp on one host: where a rank calls for any rank that is not its neighbour.
  std::uint32_t loopback_relay = 0;
  bool strict = false;
  bool profiles = false;  // For a report.
  bool cabled = false;    // The hosts are cabled to each other, with no switch.
  NetworkSettings network;
};

enum class Stage : std::uint32_t { started, initialized, finalized, aborted };

// Where a rank runs.
struct Place {
  static constexpr int no_one_core = -1;

  void set_host_name(std::string_view name) { name.copy(host_name.data(), host_name.size() - 1); }

  Node node{};
  int core = no_one_core;  // If it is bound to a single processor.
  int card = 0;            // Among those of its host.
  int host = 0;            // On the tcp link, ranks with the same number share memory.
  int program = 0;
  std::array<char, 64> host_name{};  // Empty if the job has one host.
  // Where to call this rank, unless pmsrun gives a Route. Unused addresses are zero.
  std::array<Address, 8> addresses{};
  std::uint32_t port = 0;
};

// A rank's latest long wait. The launcher reads it without a lock, and acts only on what it has
// read twice.
struct WaitReport {
  // Ranks without which one of its calls or collectives can never end, whatever its other threads
  // do. On one host, only those that are in MPI_Finalize are listed.
  struct Needs {
    void add(WorldRank rank) {
      if (count < ranks.size() && !contains(rank)) ranks[count++] = rank;
    }
    std::span<const WorldRank> listed() const {
      return std::span(ranks).first(std::min<std::size_t>(count, ranks.size()));
    }
    bool contains(WorldRank rank) const { return std::ranges::count(listed(), rank) != 0; }

    std::uint32_t count = 0;
    std::array<WorldRank, 15> ranks{};
  };

  std::uint64_t number = 0;  // Changes whenever a wait begins anew.
  std::uint64_t looks = 0;   // Rises while only another rank can give its threads anything to do.
  std::uint64_t idle_looks = 0;  // Rises also if a signal handler could.
  std::uint64_t updates = 0;     // Rises while any thread of the rank has nothing to do.
  std::uint64_t frames_sent = 0, frames_received = 0;
  bool is_finalizing = false;  // It will start nothing more.
  Needs needs;
  std::chrono::steady_clock::time_point last_seen;
  std::array<char, 360> text{};
};

// What the ranks of a host have seen of its cores; fabric/core_share.hpp has the rules.
struct CoreLog {
  struct alignas(cache_line) OfCore {
    std::atomic<std::int64_t> yielded_at, no_yield_until, no_yield_for;
  } core;
  struct alignas(cache_line) OfRank {
    std::atomic<unsigned> holding;  // One more than its core, or 0 while it waits.
  } rank;
};
// Log N is for core N and for rank N, so that a small job touches one page. Higher numbers wrap
// round, which costs only speed.
using CoreLogs = std::array<CoreLog, 512>;

// A rank's process, and a word in its memory by which to know it.
struct Identity {
  int process = 0;
  std::uintptr_t address = 0;
  std::uint64_t mark = 0;
};

class ProcessTable {
 public:
  struct Entry {
    Place place;
    SharedRoute route;
    std::atomic<Stage> stage;
    std::uint8_t abort_status;  // A script around the program may not pass its exit status on.
    int process;                // That has joined, which may be a child of the launcher's.
    WaitReport wait;
    Identity identity;
  };

  // Fills an empty memory file. `places` has each world rank's.
  ProcessTable(int file, const JobPlan& plan, std::span<const Place> places);
  // Opens a filled one.
  explicit ProcessTable(int file);

  // What a rank may need to know of all the others. It is kept apart, in few pages.
  struct Location {
    Node node;
    int core, host;
  };

  const JobPlan& plan() const { return header().plan; }
  Entry& operator[](WorldRank rank) const { return memory_.at<Entry>(sizeof(Header))[index(rank)]; }
  Location& location(WorldRank rank) const {
    return memory_.at<Location>(start_of_locations(plan()))[index(rank)];
  }
  // While the launcher is still starting ranks, it does not look for deadlocks.
  std::atomic<bool>& is_starting() const { return header().is_starting; }
  CoreLogs& core_logs() const { return header().core_logs; }
  // Null unless the plan asks for profiles.
  Profile* profile(WorldRank rank) const {
    return plan().profiles ? memory_.at<Profile>(start_of_profile(plan(), index(rank))) : nullptr;
  }

 private:
  struct Header {
    std::uint32_t format;
    std::atomic<bool> is_starting;
    JobPlan plan;
    CoreLogs core_logs;
  };

  static std::size_t start_of_locations(const JobPlan& plan) {
    return sizeof(Header) + plan.mesh.size() * sizeof(Entry);
  }
  static std::size_t start_of_profile(const JobPlan& plan, int number);
  Header& header() const { return *memory_.at<Header>(0); }

  SharedMemory memory_;
};

}  // namespace pms
