#include "cluster/archive.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>

#include "base/error.hpp"
#include "cluster/tar.hpp"
#include "files/error.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

// A link with this mode is none: its target says why the file of its name has failed.
constexpr mode_t failure_mode = 0;

// Returns what went wrong, if anything. Tar needs a file's size first, so one that grows meanwhile
// is sent as it was when it was opened.
std::optional<std::string> pack_file(const Item& item, TarWriter& tar) {
  if (item.is_link) {
    std::error_code error;
    const std::string target = fs::read_symlink(item.source, error);
    if (error) return error.message();
    tar.begin({.name = item.name, .mode = 0777, .link_target = target});
    return std::nullopt;
  }
  const Descriptor file(open(item.source.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (!file || fstat(file.get(), &status) != 0) return std::strerror(errno);
  if (S_ISDIR(status.st_mode)) {
    tar.begin({.name = item.name, .mode = status.st_mode & 0777, .is_folder = true});
    return std::nullopt;
  }
  std::array<char, 64 * 1024UL> piece;
  // The size of a short file is what can be read, which also suits those in /proc and /sys.
  std::int64_t first = 0;
  for (ssize_t more = 1; more != 0 && first < std::ssize(piece); first += more) {
    more = read(file.get(), piece.data() + first, piece.size() - first);
    if (more < 0) return std::strerror(errno);
  }
  const std::int64_t size = first < std::ssize(piece) ? first : std::max(first, status.st_size);
  tar.begin({.name = item.name,
             .mode = status.st_mode & 0777,
             .bytes = size,
             .modified = status.st_mtime});
  tar.append({piece.data(), static_cast<std::size_t>(first)});
  for (std::int64_t left = size - first; left > 0;) {
    const ssize_t bytes = read(file.get(), piece.data(), std::min(left, std::ssize(piece)));
    if (bytes <= 0) return bytes < 0 ? std::strerror(errno) : "it has shrunk meanwhile";
    tar.append({piece.data(), static_cast<std::size_t>(bytes)});
    left -= bytes;
  }
  return std::nullopt;
}

}  // namespace

void pack(const std::vector<Item>& items, int into) {
  TarWriter tar(into);
  for (const Item& item : items) {
    if (const auto cause = pack_file(item, tar)) {
      tar.begin({.name = item.name,
                 .mode = failure_mode,
                 .link_target = formatted("cannot read {}: {}", item.source.string(), *cause)});
    }
  }
  tar.finish();
}

// A file is committed only when the next entry has shown that it was read to its end.
void unpack(int from, const fs::path& folder, std::vector<std::string>& written,
            const std::function<OldFile(const IncomingFile&)>& choose) try {
  TarReader tar(from);
  std::optional<IncomingFile> file;
  std::vector<TarEntry> read_only_folders;
  std::string trouble;
  for (;;) {
    const std::optional<TarEntry> entry = tar.next();
    const bool has_failed = entry && entry->link_target && entry->mode == failure_mode;
    if (file && !(has_failed && entry->name == file->name())) {
      file->commit(choose ? choose(*file) : OldFile::backed_up);
      written.push_back(file->name());
    }
    file.reset();
    if (!entry) break;
    if (has_failed) {
      trouble = *entry->link_target;
    } else if (entry->is_folder) {
      make_incoming_folder(folder, entry->name, entry->mode | S_IRWXU);
      if ((entry->mode & S_IRWXU) != S_IRWXU) read_only_folders.push_back(*entry);
    } else {
      file.emplace(folder, *entry);
      for (std::string_view bytes; !(bytes = tar.read()).empty();) file->append(bytes);
    }
  }
  for (auto each = read_only_folders.rbegin(); each != read_only_folders.rend(); ++each)
    make_incoming_folder(folder, each->name, each->mode | S_IRUSR | S_IXUSR);
  if (!trouble.empty()) throw Error(ErrorClass::other, trouble);
} catch (const files::Error& error) {
  throw Error(ErrorClass::other, error.what());
}

ArchiveThread::ArchiveThread(std::function<void(int)> work, Descriptor pipe) {
  thread_ =
      thread_without_signals([this, work = std::move(work), pipe = std::move(pipe)]() mutable {
        try {
          work(pipe.get());
        } catch (const std::exception& error) {
          error_ = error.what();
        }
        pipe.close();
        done_ = true;
        finished_.give();
      });
}

}  // namespace pms
