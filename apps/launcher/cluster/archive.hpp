// Files as one tar stream, for staging and collecting.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <vector>

#include "base/thread.hpp"
#include "cluster/file_list.hpp"
#include "cluster/incoming_file.hpp"

namespace pms {

// A file that cannot be read makes unpack() fail with the reason, after the other files.
void pack(const std::vector<Item>& items, int into);
// Writes nothing outside `folder`, and follows no link inside it. A file appears whole or not at
// all. `choose` says what becomes of one that was there, which is otherwise backed up. Adds the
// names of the files and links to `written`.
void unpack(int from, const std::filesystem::path& folder, std::vector<std::string>& written,
            const std::function<OldFile(const IncomingFile&)>& choose = {});

// Packs or unpacks in a thread. Close the other end of its pipe before destroying it.
class ArchiveThread {
 public:
  explicit ArchiveThread(std::function<void(int pipe)> work, Descriptor pipe);
  ArchiveThread(const ArchiveThread&) = delete;
  ArchiveThread& operator=(const ArchiveThread&) = delete;
  ~ArchiveThread() { thread_.join(); }

  // Becomes readable when it is done.
  int descriptor() const { return finished_.descriptor(); }
  bool is_done() const { return done_; }
  // Once it is done: empty, or what went wrong.
  const std::string& error() const { return error_; }

 private:
  EventFd finished_;
  std::atomic<bool> done_ = false;
  std::string error_;
  std::thread thread_;
};

}  // namespace pms
