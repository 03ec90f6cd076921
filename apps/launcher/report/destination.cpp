#include "report/destination.hpp"

#include <fstream>
#include <string>

#include "base/error.hpp"
#include "files/error.hpp"
#include "files/output.hpp"
#include "report/json.hpp"
#include "report/page.hpp"

namespace pms {

Destination::Destination(std::filesystem::path path) : path_(std::move(path)) {
  // This also keeps a forgotten name from overwriting the program that follows it.
  if (path_.extension() != ".html" && path_.extension() != ".json") {
    fail(ErrorClass::argument, "--report takes a name that ends in .html or .json, not '{}'",
         path_.string());
  }
  try {
    files::check_writable(path_);
  } catch (const files::Error& error) {
    fail(ErrorClass::argument, "--report: {}", error.what());
  }
}

Destination Destination::for_copy(int copy) const {
  return Destination(std::filesystem::path(path_).replace_extension(
      formatted(".{}{}", copy, path_.extension().string())));
}

void Destination::check_apart_from(const std::string& other, const std::string& role) const {
  if (!files::is_same_file(path_, other)) return;
  fail(ErrorClass::argument, "--report {} would overwrite {}, {}", path_.string(), other, role);
}

void Destination::check_apart_from(const Destination& other) const {
  if (path_.extension() != other.path_.extension()) check_apart_from(other.path_, "another report");
}

void Destination::check_replaces_only_a_report() const {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path_, ignored) || files::own_stream(path_)) return;
  std::string start(256, '\0');
  start.resize(std::ifstream(path_).read(start.data(), std::ssize(start)).gcount());
  if (start.empty() || starts_a_report(start) || starts_a_page(start)) return;
  fail(ErrorClass::argument,
       "--report {} would overwrite a file that is not a report; choose another name, or remove it",
       path_.string());
}

void Destination::write(const Report& report) const try {
  files::write_file(path_, path_.extension() == ".json" ? as_json(report) : as_page(report));
} catch (const files::Error& error) {
  throw Error(ErrorClass::io, error.what());
}

}  // namespace pms
