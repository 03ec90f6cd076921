// One node's part in testing the cables: first who is at each far end, then a volume of data.
#pragma once

#include <functional>
#include <vector>

#include "libpms/card.hpp"

namespace pms {

class CableTest {
 public:
  struct Result {
    std::uint64_t bytes_sent = 0;
    double seconds = 0;
    std::uint64_t repeats = 0;
    std::uint64_t errors = 0;  // Words that arrived wrong or not at all.
    std::string fault;         // Empty while the cable is in use.
  };

  CableTest(const Job& job, std::chrono::milliseconds patience);

  void check_cabling();
  // Sends `bytes` in each direction. `progress` is told the fraction that is done.
  void send_volume(std::uint64_t bytes, const std::function<void(double)>& progress);
  const Result& result(Direction direction) const { return results_[index(direction)]; }

 private:
  template <class Action>
  void on_cable(Direction direction, Action action);
  void await_departure();
  void send(Direction to, std::span<const std::byte> packet);
  std::size_t receive(Direction from, std::span<std::byte> into, std::chrono::milliseconds limit);
  void check_greeting(Direction from, std::chrono::milliseconds limit);
  void exchange(Direction to, std::uint64_t offset, std::size_t bytes);

  const Job& job_;
  std::chrono::milliseconds patience_;
  std::unique_ptr<Card> card_;
  std::optional<Direction> leaving_;
  std::array<Result, directions.size()> results_;
  std::vector<std::uint64_t> expected_, received_;
};

}  // namespace pms
