// The value is in memory that all the ranks map.
#include <atomic>

#include "collective/team_memory.hpp"
#include "io/counter.hpp"

namespace pms {
namespace {

class MemoryCounter final : public Counter {
 public:
  using Value = std::atomic<std::int64_t>;

  explicit MemoryCounter(SharedMemory memory) : memory_(std::move(memory)) {}

  std::int64_t fetch_add(std::int64_t steps) override {
    return memory_.at<Value>(0)->fetch_add(steps);
  }

 private:
  SharedMemory memory_;
};

}  // namespace

std::unique_ptr<Counter> counter_in_memory(Team& team) {
  std::optional<SharedMemory> memory = map_on_every_rank(team, sizeof(MemoryCounter::Value));
  return memory ? std::make_unique<MemoryCounter>(std::move(*memory)) : nullptr;
}

}  // namespace pms
