#include "report/destination.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstring>

#include "base/error.hpp"
#include "report/json.hpp"
#include "report/page.hpp"

namespace pms {

Destination::Destination(std::filesystem::path path) : path_(std::move(path)) {
  // This also keeps a forgotten name from overwriting the program that follows it.
  if (path_.extension() != ".html" && path_.extension() != ".json") {
    fail(ErrorClass::argument, "--report takes a name that ends in .html or .json, not '{}'",
         path_.string());
  }
  const bool is_new = access(path_.c_str(), F_OK) != 0;
  const std::filesystem::path folder = std::filesystem::absolute(path_).parent_path();
  const bool can_write = is_new ? errno == ENOENT && access(folder.c_str(), W_OK) == 0
                                : bool(Descriptor(open(path_.c_str(), O_WRONLY | O_CLOEXEC)));
  if (!can_write) {
    fail(ErrorClass::argument, "--report: cannot write {}: {}", path_.string(),
         std::strerror(errno));
  }
}

Destination Destination::for_copy(int copy) const {
  return Destination(std::filesystem::path(path_).replace_extension(
      formatted(".{}{}", copy, path_.extension().string())));
}

void Destination::write(const Report& report) const {
  const std::string text = path_.extension() == ".json" ? as_json(report) : as_page(report);
  const Descriptor file(open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  if (!file || !write_all(file.get(), text)) fail_with_errno("write " + path_.string());
}

}  // namespace pms
