#include "cluster/parcel.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstring>
#include <optional>

#include "base/error.hpp"
#include "files/draft.hpp"
#include "files/error.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t longest_piece = 64 * 1024UL;

// A parcel is a row of records. Files come in pieces, so one may change its size meanwhile.
struct Record {
  enum class Kind : std::uint32_t { file, piece, file_end, unreadable, parcel_end };
  Kind kind;
  std::uint32_t mode;
  std::uint32_t bytes;
};
using Kind = Record::Kind;

void put(int into, Kind kind, std::string_view text = {}, std::uint32_t mode = 0) {
  const Record record{kind, mode, static_cast<std::uint32_t>(text.size())};
  if (!write_all(into, {reinterpret_cast<const char*>(&record), sizeof record}) ||
      !write_all(into, text)) {
    fail_with_errno("send files");
  }
}

void get(int from, void* into, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t count = read(from, static_cast<char*>(into) + done, bytes - done);
    if (count <= 0) fail(ErrorClass::other, "the files stopped coming");
    done += count;
  }
}

void pack_file(const Item& item, int into) {
  const Descriptor file(open(item.source.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  ssize_t bytes = -1;
  if (file && fstat(file.get(), &status) == 0) {
    put(into, Kind::file, item.name, status.st_mode);
    std::array<char, longest_piece> piece;
    while ((bytes = read(file.get(), piece.data(), piece.size())) > 0) {
      put(into, Kind::piece, {piece.data(), static_cast<std::size_t>(bytes)});
    }
  }
  if (bytes == 0) return put(into, Kind::file_end);
  put(into, Kind::unreadable,
      formatted("cannot read {}: {}", item.source.string(), std::strerror(errno)));
}

// Makes the folders on the way to `name`, and opens the last.
Descriptor open_folder_of(const fs::path& top, const std::string& name) {
  if (!stays_inside(name))
    fail(ErrorClass::other, "the name '{}' leads outside {}", name, top.string());
  std::error_code error;
  fs::create_directories(top, error);
  if (error) files::fail_to_write(top / name, error.value());
  constexpr int flags = O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;
  Descriptor folder(open(top.c_str(), flags));
  for (const fs::path& part : fs::path(name).parent_path()) {
    if (!folder || (mkdirat(folder.get(), part.c_str(), 0777) != 0 && errno != EEXIST))
      files::fail_to_write(top / name);
    folder = Descriptor(openat(folder.get(), part.c_str(), flags));
  }
  if (!folder) files::fail_to_write(top / name);
  return folder;
}

class IncomingFile {
 public:
  IncomingFile(const fs::path& top, const std::string& name, mode_t mode)
      : name_(name),
        path_(top / name),
        leaf_(path_.filename()),
        folder_(open_folder_of(top, name)),
        draft_(folder_.get(), own_name, mode & 0777, path_) {}

  void append(std::string_view bytes) const { draft_.append(bytes); }

  const std::string& keep() const {
    draft_.sync();
    // Otherwise two jobs could back up the same file, and one's new file would be lost.
    const files::Lock lock(folder_.get(), own_name, std::chrono::seconds(60));
    if (lock.error() == EWOULDBLOCK) files::fail_to_write(path_, "another job holds its folder");
    if (lock.error() != 0) files::fail_to_write(path_, lock.error());
    if (files::exists(folder_.get(), leaf_)) back_up();
    draft_.commit(leaf_);
    return name_;
  }

 private:
  // All drafts in a folder have one name, so that the next file clears those that were abandoned.
  static constexpr const char* own_name = ".pms-incoming";

  // With a hard link, the name is never without a file.
  void back_up() const {
    const int folder = folder_.get();
    std::string backup;
    for (int number = 1; backup.empty() || files::exists(folder, backup); ++number)
      backup = formatted("{}.~{}~", leaf_, number);
    if (linkat(folder, leaf_.c_str(), folder, backup.c_str(), 0) != 0 &&
        renameat(folder, leaf_.c_str(), folder, backup.c_str()) != 0) {
      files::fail_to_write(path_);
    }
  }

  std::string name_;
  fs::path path_;
  std::string leaf_;
  Descriptor folder_;
  files::Draft draft_;
};

}  // namespace

bool stays_inside(const fs::path& name) {
  return name.is_relative() && name.has_filename() && name.filename() != "." &&
         name.native().find('\0') == std::string::npos &&
         std::count(name.begin(), name.end(), "..") == 0;
}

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

void pack(const std::vector<Item>& items, int into) {
  for (const Item& item : items) pack_file(item, into);
  put(into, Kind::parcel_end);
}

void unpack(int from, const fs::path& folder, std::vector<std::string>& written) try {
  std::optional<IncomingFile> file;
  std::string trouble;
  for (Record record{}; record.kind != Kind::parcel_end;) {
    get(from, &record, sizeof record);
    const bool needs_file = record.kind == Kind::piece || record.kind == Kind::file_end;
    if (record.kind > Kind::parcel_end || record.bytes > longest_piece || (needs_file && !file)) {
      fail(ErrorClass::other, "the files came damaged");
    }
    std::string text(record.bytes, '\0');
    get(from, text.data(), text.size());
    if (record.kind == Kind::file) file.emplace(folder, text, record.mode);
    if (record.kind == Kind::piece) file->append(text);
    if (record.kind == Kind::file_end) written.push_back(file->keep());
    if (record.kind == Kind::unreadable) trouble = text;
    if (record.kind >= Kind::file_end) file.reset();
  }
  if (!trouble.empty()) throw Error(ErrorClass::other, trouble);
} catch (const files::Error& error) {
  throw Error(ErrorClass::other, error.what());
}

Errand::Errand(std::function<void(int)> work, Descriptor pipe) {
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
