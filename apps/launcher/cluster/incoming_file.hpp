// A file or a link that arrives from another host. It is written inside a given folder and through
// no link, has the mode and the time that it had there, and appears whole or not at all.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "base/descriptor.hpp"
#include "cluster/tar.hpp"
#include "files/draft.hpp"

namespace pms {

// Whether a name leads to somewhere below the folder that it is taken from.
bool stays_inside(const std::filesystem::path& name);

// Makes the folder if it is not there, and gives it this mode.
void make_incoming_folder(const std::filesystem::path& top, const std::string& name, mode_t mode);

// What becomes of a file that already has the name. A backup is called NAME.~1~.
enum class OldFile : std::uint8_t { backed_up, replaced, kept };

class IncomingFile {
 public:
  IncomingFile(const std::filesystem::path& top, const TarEntry& entry);

  const std::string& name() const { return entry_.name; }
  const std::optional<std::string>& link_target() const { return entry_.link_target; }
  std::filesystem::path draft_path() const { return path_.parent_path() / draft_.name(); }
  void append(std::string_view bytes) const { draft_.append(bytes); }
  // Gives the file its name.
  void commit(OldFile old) const;

 private:
  void back_up() const;

  TarEntry entry_;
  std::filesystem::path path_;
  std::string leaf_;
  Descriptor folder_;
  files::Draft draft_;
};

}  // namespace pms
