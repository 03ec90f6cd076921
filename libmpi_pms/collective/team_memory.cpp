// Rank 0 makes a memory file, and the others open it through /proc.
#include "collective/team_memory.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

#include "base/error.hpp"
#include "collective/distribution.hpp"

namespace pms {
namespace {

struct MemoryFile {
  std::string label() const { return formatted("pms-team-{:x}-{:x}", process, token); }

  std::int64_t token = std::chrono::system_clock::now().time_since_epoch().count();
  int process = getpid();
  int descriptor = -1;
};

// On another host the same path may lead to any file, so the label is checked first.
Descriptor open_labelled(const MemoryFile& file) {
  const std::string path = formatted("/proc/{}/fd/{}", file.process, file.descriptor);
  std::error_code ignored;
  if (!std::filesystem::read_symlink(path, ignored).string().starts_with("/memfd:" + file.label()))
    return {};
  return Descriptor(open(path.c_str(), O_RDWR | O_CLOEXEC));
}

// The other ranks are waiting, so a failure shows only in what `attempt` has left undone.
void without_throwing(const std::function<void()>& attempt) {
  try {
    attempt();
  } catch (const Error&) {
    return;
  }
}

}  // namespace

std::optional<SharedMemory> map_on_every_rank(Team& team, std::size_t bytes) {
  const Team::Internal internal(team);
  MemoryFile announced;
  Descriptor file;
  if (team.rank() == 0)
    without_throwing([&] { file = create_memory_file(announced.label().c_str()); });
  announced.descriptor = file.get();
  broadcast(team, {&announced, sizeof announced}, 0);
  if (team.rank() != 0) file = open_labelled(announced);
  std::optional<SharedMemory> memory;
  if (file) without_throwing([&] { memory.emplace(file.get(), bytes); });
  if (std::ranges::min(from_every_rank(team, memory ? 1 : 0)) == 0) memory.reset();
  return memory;
}

}  // namespace pms
