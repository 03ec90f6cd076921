#include "cluster/text_file.hpp"

#include "base/error.hpp"
#include "files/error.hpp"
#include "files/text.hpp"

namespace pms {
namespace {

std::vector<std::string> paths_read;

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) try {
  return files::decode_text(bytes, name);
} catch (const files::Error& error) {
  throw Error(ErrorClass::argument, error.what());
}

std::string read_text_file(const std::string& path) try {
  paths_read.push_back(path);
  return files::read_text(path);
} catch (const files::Error& error) {
  throw Error(ErrorClass::argument, error.what());
}

const std::vector<std::string>& text_files_read() { return paths_read; }

void require_ascii(std::string_view text, const std::string& place) {
  const std::string cause = files::pasted_character_in(text);
  if (!cause.empty())
    throw Error(ErrorClass::argument, place.empty() ? cause : place + ": " + cause);
}

std::string lowercase(std::string_view text) { return files::lowercase(text); }

}  // namespace pms
