// Rank 0 makes a memory file, and the others open it through /proc.
#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>

#include "base/shared_memory.hpp"
#include "collective/distribution.hpp"
#include "io/counter.hpp"
#include "io/outcome.hpp"

namespace pms {
namespace {

class MemoryCounter final : public Counter {
 public:
  explicit MemoryCounter(int file) : memory_(file, sizeof(Value)) {}

  std::int64_t fetch_add(std::int64_t steps) override {
    return memory_.at<Value>(0)->fetch_add(steps);
  }

 private:
  using Value = std::atomic<std::int64_t>;
  SharedMemory memory_;
};

// On another host the same path may lead to any file, so the label is checked first.
Descriptor open_labelled(const std::string& path, const std::string& label) {
  std::error_code ignored;
  if (!std::filesystem::read_symlink(path, ignored).string().starts_with("/memfd:" + label))
    return {};
  return Descriptor(open(path.c_str(), O_RDWR | O_CLOEXEC));
}

}  // namespace

std::unique_ptr<Counter> counter_in_memory(Team& team, std::uint64_t token) {
  const std::string label = formatted("pms-pointer-{:016x}", token);
  Descriptor file;
  std::unique_ptr<Counter> counter;
  if (team.rank() == 0) Outcome::of(team, [&] { file = create_memory_file(label.c_str()); });
  std::array<int, 2> owner{getpid(), file.get()};
  broadcast(team, {owner.data(), sizeof owner}, 0);
  if (team.rank() != 0)
    file = open_labelled(formatted("/proc/{}/fd/{}", owner[0], owner[1]), label);
  if (file) Outcome::of(team, [&] { counter = std::make_unique<MemoryCounter>(file.get()); });
  return least<1>(team, {counter ? 1 : 0})[0] != 0 ? std::move(counter) : nullptr;
}

}  // namespace pms
