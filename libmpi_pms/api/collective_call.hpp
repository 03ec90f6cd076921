// What the entry points of collectives share.
#pragma once

#include "api/arguments.hpp"
#include "collective/aside.hpp"
#include "collective/distribution.hpp"

namespace pms::api {

// The communicator's team, once the observers have heard of the collective.
inline Team& checked_team(MPI_Comm comm, CommonArguments common = {}) {
  Team& team = team_of(comm);
  if (running->messenger.observers.are_listening()) [[unlikely]] {
    common.call = public_name(running->messenger.call.name);
    running->messenger.observers.tell(&Observer::on_collective, team, common);
  }
  return team;
}

inline Team& intra(Team& team) {
  if (team.is_inter())
    fail(ErrorClass::communicator, "this call does not take an intercommunicator");
  return team;
}

// This rank's part in a collective with a root.
struct Role {
  Role(const Team& team, int given)
      : stands_by(team.is_inter() && given == MPI_PROC_NULL),
        has_own_data(!team.is_inter() || (given != MPI_ROOT && given != MPI_PROC_NULL)),
        root(has_own_data ? rank_in(team, given, ErrorClass::root) : Team::this_rank),
        is_root(!stands_by && team.is_root(root)) {}

  bool stands_by;  // Beside the root of an intercommunicator.
  bool has_own_data;
  int root;  // As collective/ takes it.
  bool is_root;
};

// The blocks to send: `sent`, or copies of them if `received` overlaps them.
[[gnu::always_inline]] inline Blocks apart_from(Blocks received, Blocks sent, Aside& aside) {
  return must_set_aside(sent, received) ? aside.copy_of(sent) : sent;
}

// Open MPI does not ask whether the datatypes of a gather or scatter are all committed.
inline Buffer block_of(const void* data, MPI_Count count, MPI_Datatype type) {
  if (count == 0) return buffer_of(data, count, type);
  return buffer_of(data, count, *committed(type, Lapse::of_open_mpi).map, 0);
}

// Lays out the blocks of one side of a collective.
class Side {
 public:
  static Side sent(MPI_Comm comm, int blocks) { return {unwrap<Comm>(comm).sent_blocks, blocks}; }
  static Side received(MPI_Comm comm, int blocks) {
    return {unwrap<Comm>(comm).received_blocks, blocks};
  }
  static Side sent(MPI_Comm comm) { return sent(comm, team_of(comm).size()); }
  static Side received(MPI_Comm comm) { return received(comm, team_of(comm).size()); }

  Blocks same(const void* data, MPI_Count count, MPI_Datatype type) const {
    return spaced(data, count, type, 0);
  }

  Blocks even(const void* data, MPI_Count count, MPI_Datatype type) const {
    return spaced(data, count, type, checked_product(count, unwrap<Type>(type).map->extent()));
  }

  Blocks varied(const void* data, Counts counts, Counts offsets, MPI_Datatype type) const {
    require(counts, offsets);
    const std::ptrdiff_t extent = unwrap<Type>(type).map->extent();
    if (blocks_.empty()) return {};
    const Datatype& map = *committed(type, Lapse::of_open_mpi).map;
    return fill([&](int block) {
      return buffer_of(data, counts[block], map, checked_product(offsets[block], extent));
    });
  }

  // A block with no elements may have any datatype, also the null one.
  Blocks mixed(const void* data, Counts counts, Counts offsets, const MPI_Datatype* types) const {
    require(counts, offsets);
    array(types, static_cast<int>(blocks_.size()), "datatypes");
    return fill([&](int block) {
      return counts[block] == 0 ? Buffer()
                                : buffer_of(data, counts[block], types[block], offsets[block]);
    });
  }

 private:
  Side(std::vector<Buffer>& blocks, int count) : blocks_(blocks) { blocks.resize(count); }

  void require(Counts counts, Counts offsets) const {
    if (blocks_.empty()) return;
    present(counts.data(), "the counts");
    present(offsets.data(), "the displacements");
  }

  Blocks spaced(const void* data, MPI_Count count, MPI_Datatype type, std::ptrdiff_t stride) const {
    if (blocks_.empty()) return {};
    const Buffer first = block_of(data, count, type);
    return fill([first, stride](int block) { return first.displaced_by(block * stride); });
  }

  template <class BlockAt>
  Blocks fill(BlockAt block_at) const {
    for (int block = 0; block < std::ssize(blocks_); ++block) blocks_[block] = block_at(block);
    return blocks_;
  }

  std::vector<Buffer>& blocks_;
};

}  // namespace pms::api
