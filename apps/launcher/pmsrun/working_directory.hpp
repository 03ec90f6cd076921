// The folder in which a host's ranks work: the head's own, or a temporary one for staged files.
#pragma once

#include "cluster/archive.hpp"
#include "pmsrun/job_spec.hpp"

namespace pms {

class WorkingDirectory {
 public:
  // Makes it this process's working folder.
  explicit WorkingDirectory(const JobSpec& spec);
  WorkingDirectory(const WorkingDirectory&) = delete;
  WorkingDirectory& operator=(const WorkingDirectory&) = delete;
  ~WorkingDirectory() { tidy(); }

  void receive_staged(int pipe);
  // Sends the files that match.
  void send_collected(const std::vector<std::string>& patterns, int pipe);
  void note_collection_safe();
  // Removes the staged files that are unchanged and those that have been collected, and a temporary
  // folder if that leaves it empty. Returns the folder if it stays.
  std::string tidy();

 private:
  struct Stamp {
    std::string name;
    std::filesystem::file_time_type written;
  };

  void stamp(const std::string& name, std::vector<Stamp>& stamps) const;

  std::filesystem::path temporary_;
  std::vector<Stamp> disposable_, collected_;
};

}  // namespace pms
