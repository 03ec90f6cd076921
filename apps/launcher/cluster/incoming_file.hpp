// A file that arrives from another host. It is written inside a given folder and through no link,
// and appears whole or not at all.
#pragma once

#include <filesystem>
#include <string>

#include "base/descriptor.hpp"
#include "files/draft.hpp"

namespace pms {

// Whether a name leads to somewhere below the folder that it is taken from.
bool stays_inside(const std::filesystem::path& name);

class IncomingFile {
 public:
  IncomingFile(const std::filesystem::path& top, const std::string& name, mode_t mode);

  const std::string& name() const { return name_; }
  void append(std::string_view bytes) const { draft_.append(bytes); }
  // Gives the file its name. One that was there is kept as NAME.~1~.
  void commit() const;

 private:
  void back_up() const;

  std::string name_;
  std::filesystem::path path_;
  std::string leaf_;
  Descriptor folder_;
  files::Draft draft_;
};

}  // namespace pms
