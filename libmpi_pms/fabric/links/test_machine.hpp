// For tests: the links of every rank of a job, inside one process.
#pragma once

#include <algorithm>

#include "links/open_link.hpp"
#include "unit/local_jobs.hpp"

namespace pms {

struct Machine {
  Machine(Mesh::Coordinates extents, LinkKind kind) : jobs(local_jobs({Mesh(extents), kind})) {
    for (const Job& job : jobs) links.push_back(open_link(job));
  }

  // The payload repeats the low byte of `number`.
  bool try_send(int from, int to, std::uint64_t number, std::size_t bytes) {
    const std::span<std::byte> room = links[from]->reserve(WorldRank{to}, bytes);
    if (room.data() == nullptr) return false;
    std::fill(room.begin(), room.end(), static_cast<std::byte>(number));
    links[from]->commit({number, room.size(), 0});
    return true;
  }

  Frame await(int rank) {
    Frame frame;
    while (!links[rank]->peek(frame)) links[rank]->sleep_unless([] { return false; });
    return frame;
  }

  std::deque<Job> jobs;
  std::vector<std::unique_ptr<Link>> links;
};

inline bool intact(const Frame& frame) {
  const auto filling = static_cast<std::byte>(frame.header[0]);
  return frame.payload.size() == frame.header[1] &&
         std::count(frame.payload.begin(), frame.payload.end(), filling) ==
             std::ssize(frame.payload);
}

}  // namespace pms
