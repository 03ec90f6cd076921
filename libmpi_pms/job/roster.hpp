// What the launcher and the ranks of one host tell each other, in shared memory. It plays the part
// of the paper's management network: no message of a program passes through it.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "base/shared_memory.hpp"
#include "mesh/mesh.hpp"

namespace pms {

// A rank in MPI_COMM_WORLD. Ranks in other communicators are plain ints.
enum class WorldRank : std::int32_t {};
constexpr int index(WorldRank rank) { return static_cast<int>(rank); }

enum class LinkKind : std::uint32_t { shm, emu, pms };
inline constexpr std::array link_names{"shm", "emu", "pms"};

struct JobPlan {
  Mesh mesh{{1, 1, 1}};
  LinkKind link = LinkKind::shm;
  bool crowded = false;   // Ranks outnumber the cores that they may use.
  std::uint32_t key = 0;  // Cards take packets only from nodes with the same one.
};

enum class Stage : std::uint32_t { started, initialized, finalized, aborted };

// Where a rank runs.
struct Place {
  static constexpr int no_one_core = -1;

  Node node{};
  int core = no_one_core;  // If it is bound to a single processor.
  int card = 0;            // Among those of its host.
};

class Roster {
 public:
  struct Entry {
    Place place;
    std::atomic<Stage> stage;
    std::uint8_t abort_status;  // A script around the program may not pass its exit status on.
  };

  // Fills an empty memory file. `places` has each world rank's.
  Roster(int file, const JobPlan& plan, std::span<const Place> places);
  // Opens a filled one.
  explicit Roster(int file);

  const JobPlan& plan() const { return header().plan; }
  Entry& operator[](WorldRank rank) const { return memory_.at<Entry>(sizeof(Header))[index(rank)]; }

 private:
  struct Header {
    std::uint32_t format;
    JobPlan plan;
  };

  Header& header() const { return *memory_.at<Header>(0); }

  SharedMemory memory_;
};

}  // namespace pms
