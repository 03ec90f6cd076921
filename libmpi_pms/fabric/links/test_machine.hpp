// For tests: the links of every rank of a job, inside one process.
#pragma once

#include <algorithm>
#include <thread>

#include "base/error.hpp"
#include "fabric/rdma.hpp"
#include "links/open_link.hpp"
#include "unit/local_jobs.hpp"

namespace pms {

struct Machine {
  // The first frames between two ranks would not go through their link's fabric, if it has one.
  enum class Start : std::uint8_t { on_the_fabric, fresh };

  Machine(Mesh::Coordinates extents, LinkKind kind, Start start = Start::on_the_fabric)
      : jobs(local_jobs({Mesh(extents), kind})) {
    for (const Job& job : jobs) links.push_back(open_link(job));
    if (start == Start::on_the_fabric && links[0]->capabilities().rdma != nullptr) join_all_pairs();
  }

  Rdma& rdma(int rank) const { return *links[rank]->capabilities().rdma; }

  void join_all_pairs() {
    std::vector<std::pair<int, int>> pairs;
    for (int from = 0; from < std::ssize(jobs); ++from) {
      for (int to = 0; to < from; ++to) {
        if (jobs[0].host_of(WorldRank{from}) == jobs[0].host_of(WorldRank{to})) continue;
        pairs.emplace_back(from, to);
        try_send(from, to, 0, 0);
        await(to);
        links[to]->consume();
      }
    }
    for (const auto& [from, to] : pairs) await_fabric(from, to);
  }

  void await_fabric(int one, int other) const {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
    while (!rdma(one).reaches(WorldRank{other}) || !rdma(other).reaches(WorldRank{one})) {
      if (std::chrono::steady_clock::now() > deadline)
        fail(ErrorClass::other, "the fabric does not join ranks {} and {}", one, other);
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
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
