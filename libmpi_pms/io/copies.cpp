#include "io/copies.hpp"

#include <fcntl.h>

#include <algorithm>

#include "base/error.hpp"
#include "collective/distribution.hpp"
#include "io/outcome.hpp"

namespace pms {
namespace {

constexpr std::int64_t copied_at_once = 4 << 20;

// Collective. Of the ranks that have the same copy, only the first writes it.
bool is_first_with(Team& team, const Storage* copy) {
  const std::vector<FileStatus> all =
      from_every_rank(team, copy != nullptr ? copy->status() : FileStatus());
  return copy != nullptr &&
         std::none_of(all.begin(), all.begin() + team.rank(), [copy](const FileStatus& other) {
           return other.is_regular && other.is_same_file(copy->status());
         });
}

std::timespec just_before(std::timespec time) {
  return time.tv_nsec > 0 ? std::timespec{time.tv_sec, time.tv_nsec - 1}
                          : std::timespec{time.tv_sec - 1, 999'999'999};
}

}  // namespace

void update_copies(Team& team, const std::string& path, const Storage* copy) {
  const bool writes = is_first_with(team, copy);
  // The program may have opened it for writing only.
  std::optional<Storage> original;
  FileStatus status;
  std::vector<std::byte> data;
  all_or_none(team, [&] {
    data.resize(copied_at_once);
    try {
      if (team.rank() == 0) status = original.emplace(path, O_RDONLY).status();
    } catch (const Error& error) {
      if (error.kind() != ErrorClass::no_such_file) throw;
    }
  });
  broadcast(team, {&status, sizeof status}, 0);
  // The program has renamed or deleted it while it was open.
  if (!status.is_regular) return;
  for (std::int64_t offset = 0; offset < status.bytes; offset += copied_at_once) {
    const Extent piece{offset, std::min(copied_at_once, status.bytes - offset)};
    all_or_none(team, [&] {
      if (original) original->move(Access::read, {&piece, 1}, data.data());
    });
    broadcast(team, {data.data(), static_cast<std::size_t>(piece.bytes)}, 0);
    all_or_none(team, [&] {
      if (writes) copy->move(Access::write, {&piece, 1}, data.data());
    });
  }
  // The clock of files ticks slowly, so rank 0's next write may get the same time as its last. The
  // copies would then still pass for equal.
  const std::timespec modified = just_before(status.modified);
  all_or_none(team, [&] {
    if (original) original->set_time(modified);
    if (!writes) return;
    copy->resize(status.bytes);
    copy->set_time(modified);
  });
}

}  // namespace pms
