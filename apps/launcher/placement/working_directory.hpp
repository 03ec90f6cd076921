// The folder in which a host's ranks work: the head's own, or a lasting one for staged files.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "cluster/archive.hpp"
#include "files/lock.hpp"
#include "spec/job_spec.hpp"

namespace pms {

class WorkingDirectory {
 public:
  // Makes it this process's working folder.
  WorkingDirectory(const JobSpec& spec, int host);
  WorkingDirectory(const WorkingDirectory&) = delete;
  WorkingDirectory& operator=(const WorkingDirectory&) = delete;
  ~WorkingDirectory() { tidy(); }

  // For the user, if another job has had a part in the choice of the folder.
  const std::string& notice() const { return notice_; }
  // A file that an earlier run has changed is kept, unless its original has changed too.
  void receive_staged(int pipe);
  // Sends the files that match.
  void send_collected(const std::vector<std::string>& patterns, int pipe);
  // Empty for a file outside the folder.
  std::string name_of(const std::filesystem::path& file) const;
  std::int64_t time_of(const std::string& name) const;
  bool is_shared_with(int host) const;
  // For files that the ranks have written through openings of their own; see base/work_folder.hpp.
  void note_separate_write(const std::string& name) const;
  bool has_separate_write(const std::string& name) const;
  std::vector<std::string> separately_written() const;
  // A hash of each file's content and mode, or 0 if it is gone.
  std::vector<std::uint64_t> versions_of(const std::vector<std::string>& names) const;
  // After a success. Removes the collected files, unless they have changed since.
  void finish();
  // Removes the staged files that are unchanged, and the folder if no file is left. Returns the
  // folder if it stays. Nothing is ever removed from a folder that the user has named.
  std::string tidy();

 private:
  // A hash of a file's content and mode.
  using Version = std::uint64_t;

  void claim_folder(const JobSpec& spec, int host);
  std::filesystem::path link_for(const std::filesystem::path& name) const;
  void remove(const std::string& name) const;
  void remove_if_unchanged(const std::string& name, Version staged) const;

  std::filesystem::path folder_;      // Empty without staging.
  std::optional<files::Lock> claim_;  // Unless the user has named the folder.
  std::string notice_;
  std::filesystem::path record_;   // Keeps `staged_` for the next run.
  std::filesystem::path written_;  // This host's own folder, with a link for each separate write.
  std::map<std::string, Version> staged_;
  std::map<std::string, std::int64_t> collected_;  // With the time of their last change.
};

}  // namespace pms
