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

enum class LinkKind : std::uint32_t { shm, emu };

struct JobPlan {
  Mesh mesh{{1, 1, 1}};
  LinkKind link = LinkKind::shm;
  bool crowded = false;  // Ranks outnumber the cores that they may use.
};

enum class Stage : std::uint32_t { started, initialized, finalized, aborted };

// Where a rank runs.
struct Place {
  static constexpr int no_one_core = -1;

  Node node{};
  int core = no_one_core;  // If it is bound to a single processor.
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

  // Returns once every rank has called it.
  void meet_to_leave() const;

 private:
  struct Header {
    std::uint32_t format;
    std::atomic<std::uint32_t> leaving;
    JobPlan plan;
  };

  Header& header() const { return *memory_.at<Header>(0); }

  SharedMemory memory_;
};

}  // namespace pms
