// Tar streams, written and read by libarchive.
//
// libarchive brings a dozen other libraries with it, and loading them would slow the start of every
// job. So it is loaded only when a job stages or collects files.
#pragma once

#include <sys/types.h>

#include <array>
#include <cstdint>
#include <ctime>
#include <memory>
#include <optional>
#include <string>

struct archive;

namespace pms {

// Throws, naming the package, if libarchive is not installed.
void require_libarchive();

// A regular file, a symbolic link or a folder.
struct TarEntry {
  std::string name;
  mode_t mode = 0;
  std::int64_t bytes = 0;
  std::optional<std::string> link_target;
  bool is_folder = false;
  std::time_t modified = 0;
};

class TarWriter {
 public:
  explicit TarWriter(int into);
  TarWriter(const TarWriter&) = delete;
  TarWriter& operator=(const TarWriter&) = delete;

  // If the last entry has had fewer bytes than it announced, zeros make up the rest.
  void begin(const TarEntry& entry);
  void append(std::string_view bytes);
  // Without this, the reader finds the stream cut short.
  void finish();

 private:
  void check(std::int64_t result) const;

  std::unique_ptr<archive, void (*)(archive*)> archive_;
};

// Throws if the stream is cut short, is damaged, or has any other kind of entry.
class TarReader {
 public:
  explicit TarReader(int from);
  TarReader(const TarReader&) = delete;
  TarReader& operator=(const TarReader&) = delete;

  // Empty at the end of the stream.
  std::optional<TarEntry> next();
  // More of the entry's data, which lasts until the next call. Empty at its end.
  std::string_view read();

 private:
  void check(bool is_good) const;

  int from_;
  bool is_cut_short_ = false;
  std::array<char, 64 * 1024UL> buffer_;
  std::unique_ptr<archive, int (*)(archive*)> archive_;
};

}  // namespace pms
