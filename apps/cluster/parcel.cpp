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
  struct stat status {};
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

class IncomingFile {
 public:
  IncomingFile(const fs::path& top, const std::string& name, mode_t mode)
      : name_(name), path_(top / name), leaf_(path_.filename()) {
    if (!stays_inside(name))
      fail(ErrorClass::other, "the name '{}' leads outside {}", name, top.string());
    fs::create_directories(top);
    folder_ = Descriptor(open(top.c_str(), O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    for (const fs::path& part : fs::path(name).parent_path()) {
      require(static_cast<bool>(folder_));
      mkdirat(folder_.get(), part.c_str(), 0777);
      folder_ =
          Descriptor(openat(folder_.get(), part.c_str(), O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    }
    require(static_cast<bool>(folder_));
    file_ = Descriptor(openat(folder_.get(), temporary_.c_str(),
                              O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode & 0777));
    require(static_cast<bool>(file_));
  }
  IncomingFile(const IncomingFile&) = delete;
  IncomingFile& operator=(const IncomingFile&) = delete;
  ~IncomingFile() { unlinkat(folder_.get(), temporary_.c_str(), 0); }

  void append(std::string_view bytes) const { require(write_all(file_.get(), bytes)); }

  const std::string& keep() {
    require(fsync(file_.get()) == 0 && ::close(file_.release()) == 0);
    if (exists(leaf_)) {
      int number = 1;
      while (exists(formatted("{}.~{}~", leaf_, number))) ++number;
      move(leaf_, formatted("{}.~{}~", leaf_, number));
    }
    move(temporary_, leaf_);
    return name_;
  }

 private:
  void require(bool succeeded) const {
    if (!succeeded) fail_with_errno("write " + path_.string());
  }
  bool exists(const std::string& name) const {
    struct stat status {};
    return fstatat(folder_.get(), name.c_str(), &status, AT_SYMLINK_NOFOLLOW) == 0;
  }
  void move(const std::string& from, const std::string& to) const {
    require(renameat(folder_.get(), from.c_str(), folder_.get(), to.c_str()) == 0);
  }

  std::string name_;
  fs::path path_;
  std::string leaf_;
  std::string temporary_ = formatted(".pms-incoming-{}", getpid());
  Descriptor folder_;
  Descriptor file_;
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

void unpack(int from, const fs::path& folder, std::vector<std::string>& written) {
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
