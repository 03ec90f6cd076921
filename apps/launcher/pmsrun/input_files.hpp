// The files that a job is known to read, which no output of pmsrun may replace.
#pragma once

#include <map>
#include <string>

#include "pmsrun/options.hpp"

namespace pms {

class InputFiles {
 public:
  explicit InputFiles(const Options& options);

  // Throws if `path` leads to one of them. `writer` says what would write it.
  void check_spared(const std::string& path, const std::string& writer) const;

 private:
  // `role` ends a sentence, as in "which is staged". The file need not exist.
  void add(const std::string& path, const std::string& role);

  std::map<std::string, std::string> descriptions_;  // By files::identity_of().
};

// Throws if a file for the ranks' output or for --report-pid would replace an input or a report.
void check_output_files(const JobSpec& spec, const Options& options);

}  // namespace pms
