// A file that --report names.
#pragma once

#include <filesystem>

#include "report/report.hpp"

namespace pms {

class Destination {
 public:
  // Throws if the name is neither a page's nor JSON's, or cannot be written. It is said now, since
  // the job may take days; a file that is there stays as it is until then.
  explicit Destination(std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }
  // "out.html" becomes "out.2.html".
  Destination for_copy(int copy) const;
  // These throw if the names lead to one file. The error says that `other` is `role`.
  void check_apart_from(const std::string& other, const std::string& role) const;
  void check_apart_from(const Destination& other) const;
  // Programs read and write files under names that no option shows.
  void check_replaces_only_a_report() const;
  void write(const Report& report) const;

 private:
  std::filesystem::path path_;
};

}  // namespace pms
