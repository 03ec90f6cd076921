// An open file, whose failures are errors of the standard's classes.
#pragma once

#include <span>
#include <string>

#include "base/descriptor.hpp"
#include "io/view.hpp"

namespace pms {

enum class Access : std::uint8_t { read, write };

// From errno.
[[noreturn]] void fail_on_file(const char* action, const std::string& path);

class Storage {
 public:
  // If it `is_to_be_synced`, long writes start on their way to the disk at once.
  Storage(std::string path, int flags, bool is_to_be_synced = false);

  const std::string& path() const { return path_; }
  int descriptor() const { return descriptor_.get(); }
  bool is_writable() const { return writable_; }
  std::uint64_t inode() const { return inode_; }
  // Moves every byte, or throws. `data` holds the extents one after the other.
  void move(Access access, std::span<const Extent> extents, std::byte* data) const;
  std::int64_t size() const;
  void resize(std::int64_t bytes) const;
  void reserve(std::int64_t bytes) const;
  void sync() const;
  void close();

  // Keeps others who lock away from a range of the file.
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
  bool writable_, is_to_be_synced_;
  bool regular_ = false;
  std::uint64_t inode_ = 0;
};

}  // namespace pms
