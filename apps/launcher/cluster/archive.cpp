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

// Returns what went wrong, if anything. Tar needs a file's size first, so one that grows meanwhile
// is sent as it was when it was opened.
std::optional<std::string> pack_file(const Item& item, TarWriter& tar) {
  const Descriptor file(open(item.source.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (!file || fstat(file.get(), &status) != 0) return std::strerror(errno);
  std::array<char, 64 * 1024UL> piece;
  // The size of a short file is what can be read, which also suits those in /proc and /sys.
  std::int64_t first = 0;
  for (ssize_t more = 1; more != 0 && first < std::ssize(piece); first += more) {
    more = read(file.get(), piece.data() + first, piece.size() - first);
    if (more < 0) return std::strerror(errno);
  }
  const std::int64_t size = first < std::ssize(piece) ? first : std::max(first, status.st_size);
  tar.begin({item.name, status.st_mode & 0777, size});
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

void add_items(std::vector<Item>& items, const Item& top) {
  const auto add = [&items](const fs::path& source, const fs::path& name) {
    const std::string normal = name.lexically_normal();
    const auto known = std::ranges::find(items, normal, &Item::name);
    if (known == items.end()) return items.push_back({source, normal});
    if (!fs::equivalent(known->source, source)) {
      fail(ErrorClass::argument, "{} and {} would both become {}", known->source.string(),
           source.string(), normal);
    }
  };
  if (fs::is_regular_file(top.source)) add(top.source, top.name);
  if (!fs::is_directory(top.source)) return;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(top.source)) {
    if (entry.is_regular_file())
      add(entry.path(), top.name / entry.path().lexically_relative(top.source));
  }
}

// Real links are never sent. A link says that the file of its name has failed, and why.
void pack(const std::vector<Item>& items, int into) {
  TarWriter tar(into);
  for (const Item& item : items) {
    if (const auto cause = pack_file(item, tar)) {
      tar.begin({.name = item.name,
                 .link_target = formatted("cannot read {}: {}", item.source.string(), *cause)});
    }
  }
  tar.finish();
}

// A file is committed only when the next entry has shown that it was read to its end.
void unpack(int from, const fs::path& folder, std::vector<std::string>& written) try {
  TarReader tar(from);
  std::optional<IncomingFile> file;
  std::string trouble;
  for (;;) {
    const std::optional<TarEntry> entry = tar.next();
    if (file && !(entry && entry->link_target && entry->name == file->name())) {
      file->commit();
      written.push_back(file->name());
    }
    file.reset();
    if (!entry) break;
    if (entry->link_target) {
      trouble = *entry->link_target;
      continue;
    }
    file.emplace(folder, entry->name, entry->mode);
    for (std::string_view bytes; !(bytes = tar.read()).empty();) file->append(bytes);
  }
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
