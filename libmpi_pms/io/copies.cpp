#include "io/copies.hpp"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <string_view>

#include "base/error.hpp"
#include "base/replacing.hpp"
#include "collective/distribution.hpp"
#include "io/outcome.hpp"
#include "net/checksum.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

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

// Whether the file is there, and is not as update_copies() has left it.
bool may_have_own_data(const std::string& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 && status.st_size > 0 &&
         !is_signed(status, Signature::copy);
}

}  // namespace

bool ask_daemon(FileTopic topic, const std::string& path) {
  const char* name = std::getenv(file_socket_variable);
  if (name == nullptr) return false;
  sockaddr_un address{AF_UNIX};
  const socklen_t bytes =
      offsetof(sockaddr_un, sun_path) + 1 +
      std::string_view(name).copy(address.sun_path + 1, sizeof address.sun_path - 1);
  const Descriptor daemon(socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0));
  char answer = 0;
  if (TEMP_FAILURE_RETRY(connect(daemon.get(), reinterpret_cast<sockaddr*>(&address), bytes)) ==
          0 &&
      write_all(daemon.get(), static_cast<char>(topic) + path))
    TEMP_FAILURE_RETRY(read(daemon.get(), &answer, 1));
  return answer != 0;
}

std::uint64_t check_copies(Team& team, const std::string& path, const Storage* copy,
                           bool is_to_be_updated) {
  const bool is_in_doubt = is_first_with(team, copy) && may_have_own_data(path);
  const bool was_written = is_in_doubt && ask_daemon(FileTopic::has_separate_write, path);
  if (least<1>(team, {was_written || (is_in_doubt && is_to_be_updated) ? 0 : 1})[0] != 0) return 0;
  std::uint64_t hash = team.rank() == 0 ? hash_of_file(path) : 0;
  broadcast(team, {&hash, sizeof hash}, 0);
  // A program would ignore an error.
  if (was_written && hash_of_file(path) != hash) {
    team.messenger().job().abort(
        formatted("MPI_File_open: a separate opening has written this host's copy of {}, and the "
                  "first rank's host lacks that data; open the file on one communicator "
                  "throughout, or name a shared folder with pmsrun --wdir",
                  path),
        1);
  }
  return hash;
}

void update_copies(Team& team, const std::string& path, const Storage* copy,
                   std::uint64_t hash_at_opening) {
  std::error_code ignored;
  const bool writes = is_first_with(team, copy) && fs::exists(path, ignored);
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
  all_or_none(team, [&] {
    if (!writes || !may_have_own_data(path) || hash_of_file(path) == hash_at_opening) return;
    write_all(STDERR_FILENO,
              formatted("{}: MPI_File_close: this host's {} differed from the first rank's, and is "
                        "kept as {}\n",
                        team.messenger().job().name(), path, back_up(path)));
  });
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
  // copies would then still pass for equal, if their time were not set back.
  const std::timespec modified = signed_time(status.modified, Signature::copy);
  all_or_none(team, [&] {
    if (original) original->set_time(modified);
    if (!writes) return;
    copy->resize(status.bytes);
    copy->set_time(modified);
  });
}

}  // namespace pms
