// A file that is written under another name, and renamed when it is whole.
//
// The draft of NAME is NAME.unfinished. Writers that find it locked take NAME.unfinished.1 and so
// on, so they never share one. A draft that nobody has locked was left by a writer that was killed,
// and the next writer removes it. pms_files/draft.py does the same for the Python programs.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "files/lock.hpp"

namespace files {

// In these, errors call the file `shown`.

// Fails with the cause if the open file cannot grow to so many bytes.
void reserve(int file, std::int64_t bytes, const std::string& shown);
void write_all(int file, std::string_view bytes, const std::string& shown);

class Draft {
 public:
  Draft(int folder, const std::string& name, mode_t mode, std::string shown);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  const std::string& name() const { return name_; }
  int descriptor() const { return file_.get(); }

  void reserve(std::int64_t bytes) const { files::reserve(file_.get(), bytes, shown_); }
  void append(std::string_view bytes) const { write_all(file_.get(), bytes, shown_); }
  void sync() const;
  // Puts it on the disk, and in the place of `target` in the same folder.
  void commit(const std::string& target) const;

 private:
  bool try_to_create(const std::string& name, mode_t mode);

  int folder_;
  std::string name_, shown_;
  std::optional<Lock> lock_;
  OpenFile file_;
};

}  // namespace files
