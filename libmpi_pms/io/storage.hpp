// An open file, whose failures are errors of the standard's classes.
//
// What one host has written or named, another sees at once. NFS does not promise that: its client
// keeps names, sizes and pages for a while, and writes back a whole page of which it has changed a
// part, over what other hosts have put there. So on NFS the cache is not used. Locks would mend the
// pages too, but take two more requests for each access, and do nothing on a mount with `nolock`.
#pragma once

#include <ctime>
#include <span>
#include <string>

#include "base/descriptor.hpp"
#include "io/view.hpp"

namespace pms {

enum class Access : std::uint8_t { read, write };

// What tells a file from its copies on other hosts.
struct FileStatus {
  bool is_same_file(const FileStatus& other) const;
  bool has_same_size_and_time(const FileStatus& other) const {
    return bytes == other.bytes && modified.tv_sec == other.modified.tv_sec &&
           modified.tv_nsec == other.modified.tv_nsec;
  }

  std::uint64_t inode = 0, device = 0;
  std::uint64_t boot = 0;  // Of the kernel, or 0 if that is unknown.
  std::int64_t bytes = 0;
  std::timespec modified{};
  bool is_regular = false;
  bool is_local = false;  // Its kind of file system belongs to one host.
};

void delete_file(const std::string& path);

class Storage {
 public:
  // If it `is_to_be_synced`, long writes start on their way to the disk at once.
  Storage(std::string path, int flags, bool is_to_be_synced = false);

  // As it was when the file was opened.
  const FileStatus& status() const { return status_; }
  // If so, each access waits for a server.
  bool is_uncached() const { return is_uncached_; }
  // Moves every byte, or throws. `data` holds the extents one after the other.
  void move(Access access, std::span<const Extent> extents, std::byte* data) const;
  std::int64_t size() const;
  void resize(std::int64_t bytes) const;
  void reserve(std::int64_t bytes) const;
  void set_time(std::timespec modified) const;
  void sync() const;
  void close();

  // Keeps others who lock away from a range of the file, if its file system has locks.
  class Lock {
   public:
    Lock(const Storage& storage, Access access, Extent range);
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock();

   private:
    const Storage& storage_;
    Extent range_;
  };

 private:
  void check_size_limit(std::int64_t end) const;

  std::string path_;
  Descriptor descriptor_;
  FileStatus status_;
  bool is_to_be_synced_, is_uncached_ = false;
};

}  // namespace pms
